type MapCode = typeof import('./maps/map-code.js');

let loaded: MapCode | undefined;

/** Loads the code for source maps on first use, so that a program with none does not wait for it. */
export function mapCode(): MapCode {
  loaded ??= require('./maps/map-code.js') as MapCode;
  return loaded;
}
