import { LIMITS } from '../../src/limits.js';

/** One step from an object to something that it holds. */
export type PathStep = Step & {
  /** The collection's class has its own methods, which need not give the entries as they are stored. */
  isOverridden?: boolean;
};

type Step =
  /** `inDictionary`: the holder has more than `LIMITS.recordKeys` keys. */
  | { kind: 'property'; key: string; inDictionary?: boolean }
  /** `key` starts with `#`. */
  | { kind: 'private'; key: string }
  | { kind: 'symbol'; description: string }
  | { kind: 'element'; index: number }
  /** `key` is a string key; `literal` is a number or the like as JavaScript; with neither it is an object. */
  | { kind: 'mapValue'; index: number; key?: string; literal?: string }
  | { kind: 'mapKey'; index: number }
  | { kind: 'setItem'; index: number }
  /** An entry whose key and position a heap snapshot doesn't show. */
  | { kind: 'someEntry'; of: 'mapValue' | 'mapKey' | 'setItem' | 'element' };

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** Escapes what could move a terminal's cursor, reorder its text or hide in it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
}

export function shortened(text: string, chars: number = LIMITS.pathKeyChars): string {
  return text.length > chars ? `${text.slice(0, chars)}…` : text;
}

function quoted(key: string): string {
  return printable(JSON.stringify(shortened(key)));
}

function plainCopy(path: string, kind: 'Map' | 'Set'): string {
  return `new ${kind}(${kind}.prototype[Symbol.iterator].call(${path}))`;
}

function extend(holder: string, step: PathStep): string {
  const path = step.isOverridden ? plainCopy(holder, step.kind === 'setItem' ? 'Set' : 'Map') : holder;
  switch (step.kind) {
    case 'property':
      if (/^(0|[1-9]\d{0,8})$/.test(step.key)) return `${path}[${step.key}]`;
      return IDENTIFIER.test(shortened(step.key))
        ? `${path}.${printable(step.key)}`
        : `${path}[${quoted(step.key)}]`;
    case 'private':
      return `${path}.${printable(shortened(step.key))}`;
    case 'symbol':
      return `${path}[Symbol(${quoted(step.description)})]`;
    case 'element':
      return `${path}[${step.index}]`;
    case 'mapValue':
      if (step.key !== undefined) return `${path}.get(${quoted(step.key)})`;
      if (step.literal !== undefined) return `${path}.get(${shortened(step.literal)})`;
      return `[...${path}.values()][${step.index}]`;
    case 'mapKey':
      return `[...${path}.keys()][${step.index}]`;
    case 'setItem':
      return `[...${path}][${step.index}]`;
    case 'someEntry':
      return extendPattern(path, { kind: step.of, index: 0 });
  }
}

function extendPattern(path: string, step: PathStep): string {
  if (step.kind === 'mapValue') return `${path}.get(...)`;
  if (step.kind === 'mapKey') return `[...${path}.keys()][...]`;
  if (step.kind === 'setItem') return `[...${path}][...]`;
  if (step.kind === 'element' || (step.kind === 'property' && step.inDictionary)) return `${path}[...]`;
  return extend(path, step);
}

/** A path as JavaScript, where it can be: `tenants.get("acme").pool`. */
export function pathText(root: string, steps: readonly PathStep[]): string {
  return steps.reduce(extend, printable(root));
}

/** What a path has in common with its siblings: `tenants.get(...).pool`. */
export function holderText(root: string, steps: readonly PathStep[]): string {
  return steps.reduce(extendPattern, printable(root));
}

/** A whole number with commas. The first use of `toLocaleString` would take 20 ms. */
export function counted(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}
