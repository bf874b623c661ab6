import type { ParserPlugin } from '@babel/parser';
import type { Options, Program } from 'acorn';
import { LIMITS } from '../../limits.js';
import type { Outline } from './model.js';
import { outlineOf } from './walker.js';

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
export function outlineRunning(text: string): Outline | null {
  const { parse } = require('acorn') as typeof import('acorn');
  return firstOutline(
    text,
    READINGS.map((options) => () => parse(text, options)),
  );
}

/** Outlines a file as its author wrote it, which may be TypeScript or JSX. */
export function outlineAuthored(text: string, path: string): Outline | null {
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  // `<T>x` is a cast in a .ts file and an element in the others.
  const dialects: ParserPlugin[][] = /\.[cm]?ts$/.test(path)
    ? [['typescript']]
    : [['jsx'], ['jsx', 'typescript']];
  const read = (dialect: ParserPlugin[], decorators: ParserPlugin) => (): Program =>
    parse(text, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      allowAwaitOutsideFunction: true,
      allowReturnOutsideFunction: true,
      plugins: [['estree', { classFeatures: true }], ...dialect, decorators, 'decoratorAutoAccessors'],
    }).program as unknown as Program;
  return firstOutline(
    text,
    dialects.flatMap((dialect) => [read(dialect, 'decorators'), read(dialect, 'decorators-legacy')]),
  );
}

function firstOutline(text: string, readings: (() => Program)[]): Outline | null {
  if (text.length > LIMITS.parsedChars) return null;
  for (const read of readings) {
    try {
      return outlineOf(read(), text);
    } catch (error) {
      // A RangeError is a tree too deep for the stack that is left. Jest's errors are of another realm.
      if (!['SyntaxError', 'RangeError'].includes((error as Error).name)) throw error;
    }
  }
  return null;
}
