// The code that only a script with a map needs. `mapCode` in ../lazy.ts loads it on first use.
export { authoredCall } from './authored-call.js';
export { functionsNamed, functionThrough } from './functions.js';
export { loadMap, readMap } from './load-map.js';
export { sourcesUsing, standInsOf } from './stand-ins.js';
export { substituteAt } from './substitutes.js';
