import type { ParserPlugin } from '@babel/parser';
import type { Options, Parser, Program } from 'acorn';
import { builtin } from '../../builtins.js';
import { LIMITS } from '../../limits.js';
import { traceIgnored } from '../../trace.js';
import { outlineOnDemand } from './deferred/on-demand.js';
import type { Outline } from './model.js';
import { isParseFailure, outlineOf } from './walker.js';

type Reading = () => Program;

/** V8 has accepted the text already, as a script, a module or a function's body, and does not say which. */
const LENIENT: Options = {
  ecmaVersion: 'latest',
  allowHashBang: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
};
const READINGS: Options[] = [
  { ...LENIENT, allowReturnOutsideFunction: true, allowAwaitOutsideFunction: true },
  { ...LENIENT, sourceType: 'commonjs' },
  { ...LENIENT, sourceType: 'module' },
];

/** Outlines code that V8 runs; `null` if it is too long or cannot be parsed. */
export function outlineRunning(text: string, wholeChars: number = LIMITS.wholeScriptChars): Outline | null {
  const isLarge = text.length > wholeChars && text.length <= LIMITS.parsedChars;
  return (
    (isLarge ? outlineOnDemand(text, acorn(), READINGS) : null) ??
    firstOutline(
      text,
      READINGS.map((options) => () => acorn().parse(text, options)),
    )
  );
}

/** Outlines a file as its author wrote it, which may be TypeScript or JSX. */
export function outlineAuthored(text: string, path: string): Outline | null {
  // Most sources that are no TypeScript need no second parser.
  const plain = /\.([cm]?ts|[jt]sx)$/.test(path) ? null : outlineRunning(text, LIMITS.wholeSourceChars);
  if (plain) return plain;
  // `<T>x` is a cast in a .ts file and an element in the others.
  const hasJsx = !/\.[cm]?ts$/.test(path);
  const babel = installed<typeof import('@babel/parser')>('@babel/parser');
  return firstOutline(text, babel ? babelReadings(babel.parse, text, hasJsx) : pluginReadings(text, hasJsx));
}

function babelReadings(
  parse: typeof import('@babel/parser').parse,
  text: string,
  hasJsx: boolean,
): Reading[] {
  const dialects: ParserPlugin[][] = hasJsx ? [['jsx'], ['jsx', 'typescript']] : [['typescript']];
  const read = (dialect: ParserPlugin[], decorators: ParserPlugin) => (): Program =>
    parse(text, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      allowAwaitOutsideFunction: true,
      allowReturnOutsideFunction: true,
      plugins: [['estree', { classFeatures: true }], ...dialect, decorators, 'decoratorAutoAccessors'],
    }).program as unknown as Program;
  return dialects.flatMap((dialect) => [read(dialect, 'decorators'), read(dialect, 'decorators-legacy')]);
}

function pluginReadings(text: string, hasJsx: boolean): Reading[] {
  const { Parser: base, tsPlugin } = bundledParsers();
  const parser = base.extend(tsPlugin({ jsx: hasJsx }));
  return READINGS.toReversed().map((options) => () => parser.parse(text, { ...options, locations: true }));
}

let acornParser: typeof Parser | undefined;

function acorn(): typeof Parser {
  acornParser ??= (installed<typeof import('acorn')>('acorn') ?? bundledParsers()).Parser;
  return acornParser;
}

/**
 * Loads a dependency in a way that no bundler follows; `undefined` if this code runs from a bundle. Babel's parser
 * is nearly three times the size of the plugin, and webpack's own minifier turns it into a syntax error. It stays
 * the first choice because it reads past errors, and because Node before 20.19 can't require the plugin.
 */
function installed<Module>(name: string): Module | undefined {
  if (typeof __filename !== 'string' || !/[\\/]outline[\\/]parse\.[jt]s$/.test(__filename)) return undefined;
  try {
    return builtin('module').createRequire(__filename)(name) as Module;
  } catch (error) {
    // Some bundlers write the file's old path in the place of `__filename`.
    traceIgnored('loading a parser from beside autoname', error);
    return undefined;
  }
}

type BundledParsers = typeof import('../bundled-parsers.mjs', { with: { 'resolution-mode': 'import' }});

function bundledParsers(): BundledParsers {
  return require('../bundled-parsers.mjs') as BundledParsers;
}

function firstOutline(text: string, readings: Reading[]): Outline | null {
  if (text.length > LIMITS.parsedChars) return null;
  for (const read of readings) {
    try {
      return outlineOf(read(), text);
    } catch (error) {
      if (!isParseFailure(error)) throw error;
    }
  }
  return null;
}
