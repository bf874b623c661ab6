// Compares an outline that is read on demand with one of the whole script. Each question gets an outline of its own,
// so that no earlier question has read the functions that it needs.
import { Parser } from 'acorn';
import { outlineOnDemand } from '../../src/source/outline/deferred/on-demand.js';
import { scopeAt } from '../../src/source/outline/model.js';
import { outlineOf } from '../../src/source/outline/walker.js';

const OPTIONS = {
  ecmaVersion: 'latest',
  allowReturnOutsideFunction: true,
  allowImportExportEverywhere: true,
  checkPrivateFields: false,
};

export const wholeOutline = (text) => outlineOf(Parser.parse(text, OPTIONS), text);
export const onDemand = (text) => outlineOnDemand(text, Parser, [OPTIONS]);

const sorted = (items, describe) => (items ?? []).map(describe).sort();
const starts = (items) => sorted(items, ({ start }) => start);
const scopesOf = (scope) => [scope, ...scope.children.flatMap(scopesOf)];

function scopeLike({ start, end, kind, parent }, outline) {
  const siblings = parent ? scopeLike(parent, outline).children : [outline.top];
  return siblings.find((one) => one.start === start && one.end === end && one.kind === kind);
}

const OF_VARIABLE = {
  writes: ({ writes }) => sorted(writes, (at) => at),
  writtenElsewhere: ({ writtenElsewhere }) => writtenElsewhere,
  setAt: ({ setAt }) => setAt,
  assignments: ({ assignments }) =>
    sorted(assignments, ({ at, from, certainUntil, value }) => `${at} ${from} ${certainUntil} ${value.kind}`),
  captured: ({ captured }) => captured,
  flows: ({ flows }) => sorted(flows, ({ start, kind }) => `${start} ${kind}`),
  uses: ({ uses }) => uses,
  initial: ({ initial }) => initial.kind,
};

const OF_SCOPE = {
  variables: ({ variables }) => [...(variables?.keys() ?? [])],
  children: ({ children }) => starts(children),
  function: ({ owner }) => [owner.kind, owner.name, owner.isStrict, owner.isAsync, owner.flow?.kind],
  thisFlows: ({ owner }) => sorted(owner.thisFlows, ({ kind }) => kind),
  usesArguments: ({ owner }) => owner.usesArguments,
  parameters: ({ owner }) => owner.parameters.map((parameter) => parameter?.name),
  returns: ({ owner }) => owner.returns.map(({ kind, hasThen }) => [kind, hasThen]),
};

const OF_KEY = {
  writes: ({ properties }, key) => starts(properties.writes.get(key)),
  fields: ({ properties }, key) => starts(properties.fields.get(key)),
  methods: ({ properties }, key) => starts(properties.methods.get(key)),
  isPassedOn: ({ properties }, key) => properties.isPassedOn(key),
  calls: ({ calls }, key) => starts(calls.named(key)),
  methodCalls: ({ calls }, key) => starts(calls.ofMethod(key)),
  freeUses: (outline, key) => starts(outline.freeUses(key)),
};

/** Everything that can be asked of an outline, as pairs of a label and a function of an outline. */
export function questionsFor(whole) {
  const { writes, fields, methods, passedOn, freeNames, callsByPosition, declarations } = whole.known;
  const keys = new Set([...writes.keys(), ...fields.keys(), ...methods.keys(), ...passedOn]);
  for (const { name } of freeNames) keys.add(name);
  const each = (table, label, find) =>
    Object.entries(table).map(([fact, ask]) => [`${fact} of ${label}`, (outline) => ask(...find(outline))]);
  return [
    ['exports', ({ exports }) => [...exports].sort()],
    ['exported functions', ({ exportedFunctions }) => [...exportedFunctions].sort()],
    ['hidden writes', ({ properties }) => properties.hasHiddenWrites()],
    ...[...keys].flatMap((key) => each(OF_KEY, `.${key}`, (outline) => [outline, key])),
    ...[...callsByPosition.keys()].map((at) => [`the call at ${at}`, ({ calls }) => calls.get(at)?.start]),
    ...[...declarations.keys()].map((at) => [`the name at ${at}`, (one) => one.declarations.get(at)?.name]),
    ...scopesOf(whole.top).flatMap((scope) => [
      ...[scope.start - 1, scope.start, scope.start + 1, scope.end, scope.end + 1].map((at) => [
        `the scope around ${at}`,
        (outline) => scopeAt(outline, at).start,
      ]),
      ...each(OF_SCOPE, `the scope at ${scope.start}`, (outline) => [scopeLike(scope, outline)]),
      ...[...(scope.variables?.keys() ?? [])].flatMap((name) =>
        each(OF_VARIABLE, `${name} at ${scope.start}`, (outline) => [
          scopeLike(scope, outline).variables.get(name),
        ]),
      ),
    ]),
  ];
}

/** The questions that the two kinds of outline answer differently. `outlineFor` gives the one that is read on demand. */
export function differences(whole, questions, outlineFor) {
  return questions.flatMap(([label, ask]) => {
    const [expected, got] = [whole, outlineFor()].map((outline) => JSON.stringify(ask(outline)));
    return expected === got ? [] : `${label}: ${got}, and not ${expected}`;
  });
}
