import { isDependency } from '../../src/resolve/naming-rule.js';
import type { Holder } from '../../src/results.js';
import type { Chain, ChainStart, ChainStep, LinkKind, Place } from './chain.js';
import { type PathStep, pathText, printable, shortened } from './path-text.js';

/** A part of a chain's text, with its place in the source if it has one. The texts add up to the chain's. */
export interface ChainPiece extends Place {
  text: string;
}

/** A function or a variable that a chain passes. */
type Via = NonNullable<Holder['via']>[number];

const NOWHERE: Place = { file: null, line: null };

const LINK_TEXTS: Record<LinkKind, string> = {
  timerCallback: ' → callback',
  timerArguments: ' → arguments',
  boundFunction: ' → bound function',
  promise: ' → promise',
  reaction: ' → reaction',
  result: ' → result',
  collectedResults: ' → results so far',
  local: ' → local variable',
  prototype: '.__proto__',
  proxied: ' → proxy target or handler',
  iterated: ' → iterated collection',
  heldValue: ' → held value',
  stackTrace: ' → stack trace',
  slicedFrom: ' → sliced from',
  vmContext: " → vm context's global",
  engine: " → V8's own data",
};

const ROOT_TEXTS = {
  'process-listener': 'process listeners',
  'module-cache': 'module cache → module',
  'es-module-cache': 'ES module cache',
  running: 'running function → local variable',
  node: "Node's own data",
  v8: "V8's own data",
} as const;

/** A chain as the API gives it. */
export function holderOf(chain: Chain): Holder {
  const start = shownStart(chain);
  const places = distinctPlaces(placesOn(chain.steps, chain.start, start));
  // The line to change is the program's, if the chain passes any.
  const ofProgram = places.filter(({ file }) => !isDependency(file));
  const via = ofProgram.length > 0 ? ofProgram : places;
  // A handle or a listener has no place of its own, so it takes that of the first function on the way.
  const place = start.file === null && start.kind !== 'variable' ? (via[0] ?? start) : start;
  const others = via.filter(({ file, line }) => file !== place.file || line !== place.line);
  return {
    text: chainText(chain),
    variable: start.kind === 'variable' ? start.name : null,
    file: place.file,
    line: place.line,
    ...(others.length > 0 && { via: others }),
  };
}

export function chainText(chain: Chain): string {
  return chainPieces(chain)
    .map(({ text }) => text)
    .join('');
}

/** The text of a chain, cut before each step. The first piece is the start. */
export function chainPieces({ start, steps }: Chain): ChainPiece[] {
  const { text, taken } = openingOf(start, steps);
  let pieces: ChainPiece[] = [{ text, file: start.file, line: start.line }];
  for (let at = taken; at < steps.length; at++) {
    const step = steps[at] as ChainStep;
    if (step.kind === 'weakValue' && step.map?.start.kind === 'variable') {
      const key = pieces.map((piece) => piece.text).join('');
      pieces = [...chainPieces(step.map), { text: `.get(${key})`, file: start.file, line: start.line }];
    } else if (step.kind !== 'function') {
      const { file, line } = 'file' in step ? step : NOWHERE;
      pieces.push({ text: stepText(step), file, line });
    }
  }
  return pieces;
}

/** Each place once, under the first text that it has. */
export function distinctPlaces(places: Via[]): Via[] {
  return places.filter(
    (place, at) => at === places.findIndex(({ file, line }) => file === place.file && line === place.line),
  );
}

/** A chain through a WeakMap is written from the map's variable, with the chain of the key as the argument. */
function shownStart({ start, steps }: Chain): ChainStart {
  const weak = steps.findLast((step) => step.kind === 'weakValue' && step.map?.start.kind === 'variable');
  return weak?.kind === 'weakValue' && weak.map ? shownStart(weak.map) : start;
}

/** The start's text, which says more if it takes in the first steps: `setInterval callback`. */
function openingOf(start: ChainStart, steps: readonly ChainStep[]): { text: string; taken: number } {
  const [first, second] = steps;
  switch (start.kind) {
    case 'variable':
    case 'handle':
      return { text: printable(start.name), taken: 0 };
    case 'timer':
      if (first?.kind === 'link' && first.link === 'timerCallback')
        return { text: `${start.name} callback`, taken: 1 };
      if (first?.kind === 'link' && first.link === 'timerArguments')
        return { text: `${start.name} arguments`, taken: 1 };
      return { text: `${start.name} timer`, taken: 0 };
    case 'process-listener': {
      if (first?.kind !== 'property') return { text: ROOT_TEXTS[start.kind], taken: 0 };
      const isOneOfMany = second?.kind === 'element' || second?.kind === 'someEntry';
      return { text: `process ${eventText(first.key)} listener`, taken: isOneOfMany ? 2 : 1 };
    }
    default:
      return { text: ROOT_TEXTS[start.kind], taken: 0 };
  }
}

function stepText(step: ChainStep): string {
  switch (step.kind) {
    case 'link':
      return LINK_TEXTS[step.link];
    case 'variable':
      return ` → ${printable(step.name)}`;
    case 'function':
      return '';
    case 'boundThis':
      return ' → this';
    case 'boundArgument':
      return ' → bound argument';
    case 'suspended':
      return step.name ? ` → suspended ${printable(shortened(step.name))}()` : ' → suspended function';
    case 'accessor':
      return `${memberText({ kind: 'property', key: step.key })} ${step.role}`;
    case 'listener':
      return step.event === null ? ' → listener' : ` → ${eventText(step.event)} listener`;
    case 'weakValue':
      return step.map && step.map.start.kind !== 'node' && step.map.start.kind !== 'v8'
        ? ` → value in WeakMap (${chainText(step.map)})`
        : ' → value in a WeakMap';
    case 'store':
      return step.storage?.start.kind === 'variable'
        ? ` → store of ${chainText(step.storage)}`
        : ' → AsyncLocalStorage store';
    case 'repeat':
      return repeatText(step.alternatives.map((steps) => steps.map(stepText).join('')));
    case 'gap':
      return ' → …';
    default:
      return memberText(step);
  }
}

/** `(.left|.right)*` or ` (→ reaction → promise)*`. Groups that differ only in the functions they pass read the same. */
function repeatText(groups: readonly string[]): string {
  const distinct = [...new Set(groups)].sort();
  const space = distinct[0]?.startsWith(' ') ? ' ' : '';
  return `${space}(${distinct.map((group) => group.trimStart()).join('|')})*`;
}

/** Unlike a path, a chain is no expression, so each member is written after its holder and never around it. */
function memberText(step: PathStep): string {
  const kind = step.kind === 'someEntry' ? step.of : step.kind;
  if (kind === 'mapKey') return '.keys()[...]';
  if (kind === 'setItem') return '.values()[...]';
  if (step.kind === 'mapValue' && step.key === undefined) return '.get(...)';
  return pathText('', [step]);
}

function eventText(event: string): string {
  return `'${printable(shortened(event))}'`;
}

/** The places in the source that the steps pass, in their order. */
function placesOn(steps: readonly ChainStep[], start: ChainStart, shown: ChainStart): Via[] {
  const named = (text: string, { file, line }: Place): Via[] =>
    file === null || line === null ? [] : [{ text: printable(text), file, line }];
  const ofStart = (other: ChainStart): Via[] =>
    named(other.kind === 'variable' ? other.name : 'callback', other);
  const ofStep = (step: ChainStep): Via[] => {
    if (step.kind === 'variable') return named(step.name, step);
    if ('file' in step) {
      return named(step.name ? `${shortened(step.name)}()` : 'function', step);
    }
    if (step.kind === 'store' && step.storage) return ofStart(step.storage.start);
    return step.kind === 'repeat' ? step.alternatives.flat().flatMap(ofStep) : [];
  };
  return [...(start === shown ? [] : ofStart(start)), ...steps.flatMap(ofStep)];
}
