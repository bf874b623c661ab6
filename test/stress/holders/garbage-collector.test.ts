// @module-tag runtime
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import type { Holder } from '../../../dist/src/results.js';
import { randomProgram } from '../../integration/holders/random-program.js';
import { project, startReady } from '../../support/processes.mjs';

const SEED = Number(process.env.SEED ?? 1);
const GRAPHS = Number(process.env.GRAPHS ?? 400);

function seeded(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** The references that a chain's text names, from its start. In `w1.get(e2.e3).e4` the key's come first. */
function referencesOf({ text, line }: Holder, timers: ReadonlyMap<number, string>): string[] {
  const names = text.includes('setInterval') ? [timers.get(line as number) as string] : [];
  const weakMaps: string[] = [];
  for (const [token, weak, name] of text.matchAll(/(w\d+_\d+)\.get\(|(e\d+_\d+)(?:"\))?|\(\)|\)/g)) {
    if (weak) weakMaps.push(weak);
    else if (name) names.push(name);
    else if (token === ')') names.push(weakMaps.pop() as string);
  }
  return names;
}

test(`cutting all the listed chains frees an object, and sparing one does not (seed ${SEED})`, async () => {
  const { source, timers } = randomProgram(GRAPHS, seeded(SEED));
  const folder = project({ 'graphs.cjs': source });
  const launch = async () => {
    const { ask } = await startReady(['--expose-gc', join(folder, 'graphs.cjs')]);
    return {
      ask,
      survivorsOf: async (cuts: string[]): Promise<number[]> => JSON.parse(await ask(JSON.stringify(cuts))),
    };
  };
  const first = await launch();
  const alive = await first.survivorsOf([]);
  const target = await attach({
    snapshot: await first.ask(JSON.stringify(join(folder, 'graphs.heapsnapshot'))),
  });
  const { results } = await target.lookup({ instancesOf: 'Target' }, { limit: GRAPHS });

  const answers = results.map(({ heldBy = [], warnings }) => {
    // A chain that is written from a WeakMap has the place of its timer among those that it passes.
    const lineOf = (holder: Holder) =>
      holder.variable === null ? holder.line : (holder.via?.[0]?.line ?? null);
    const chains = heldBy.map((holder) => referencesOf({ ...holder, line: lineOf(holder) }, timers));
    const cuts = chains.map((chain) =>
      chain.findLast((name) => !chains.some((other) => other !== chain && other.includes(name))),
    );
    const texts = heldBy.map(({ text }) => text);
    expect(cuts, texts.join('\n')).not.toContain(undefined);
    const isWhole = !warnings.some(({ code }) => code === 'more-holders');
    return { graph: Number(/\d+/.exec(cuts[0] ?? '')), cuts: cuts as string[], texts, isWhole };
  });
  expect(answers.map(({ graph }) => graph).sort((a, b) => a - b)).toEqual(alive);
  const whole = answers.filter(({ isWhole }) => isWhole);
  expect(whole.length).toBeGreaterThan(GRAPHS * 0.9);
  expect(whole.filter(({ cuts }) => cuts.length > 2).length).toBeGreaterThan(GRAPHS / 20);

  // Each run builds the same graphs, and spares the chain at one position in all that have so many.
  for (let spared = 0; whole.some(({ cuts }) => cuts.length > spared); spared++) {
    const { survivorsOf } = spared === 0 ? first : await launch();
    const tried = whole.filter(({ cuts }) => cuts.length > spared);
    const withOne = await survivorsOf(tried.flatMap(({ cuts }) => cuts.toSpliced(spared, 1)));
    expect(
      tried.filter(({ graph }) => !withOne.includes(graph)),
      `freed though chain ${spared} was spared`,
    ).toEqual([]);
    const withNone = await survivorsOf(tried.map(({ cuts }) => cuts[spared] as string));
    expect(
      tried.filter(({ graph }) => withNone.includes(graph)),
      'alive though all chains were cut',
    ).toEqual([]);
  }
});
