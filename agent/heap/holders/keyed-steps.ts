import { LIMITS } from '../../../src/limits.js';
import type { ChainStep } from '../../report/chain.js';
import { AT_START } from './nearest.js';
import type { Outline } from './outlines.js';
import { isLoop } from './patterns.js';
import type { Route } from './routes.js';
import { SILENT, type Steps } from './steps.js';
import { NO_TRAIL, type Trails } from './trails.js';

/** Edges that are read at each end of a part of a route. Keys further in than that are written as `...`. */
const END_EDGES = LIMITS.chainSteps * 4;

interface Passed {
  source: number;
  edge: number;
  step: number;
}

/**
 * The steps of a route that have keys, by their index in its outline. The tokens before an outline's first loop
 * are the route's first steps, and those after its last loop are its last, so a long route's middle is not read.
 * With `skipsBranch`, only the steps after the route's branch get keys.
 */
export function keyedSteps(
  route: Route,
  { pattern }: Outline,
  { trails, steps, skipsBranch }: { trails: Trails; steps: Steps; skipsBranch: boolean },
): Map<number, ChainStep> {
  const passed: (Passed | undefined)[] = [];
  const skipped = new Set<Passed | undefined>();
  for (let part: Route['rest'] = { ...route, from: NO_TRAIL, to: route.trail }; part; part = part.rest) {
    const [first, last] = [part.from === NO_TRAIL ? 0 : trails.depth(part.from), trails.depth(part.to)];
    for (let depth = first + 1; depth <= last; depth++) {
      if (depth > first + END_EDGES && depth < last - END_EDGES) {
        passed.push(undefined);
        depth = last - END_EDGES;
      }
      const at = trails.ancestor(part.to, depth);
      passed.push({ source: trails.node(trails.parent(at)), edge: trails.edge(at), step: trails.step(at) });
    }
    if (part.edge !== AT_START)
      passed.push({ source: trails.node(part.to), edge: part.edge, step: part.step });
    if (skipsBranch && part.from === NO_TRAIL) for (const edge of passed) skipped.add(edge);
  }
  const shown = passed.filter((edge) => edge?.step !== SILENT);
  const { tokens } = pattern;
  const keyed = new Map<number, ChainStep>();
  for (const direction of [1, -1]) {
    for (let offset = direction === 1 ? 0 : -1; ; offset += direction) {
      const [token, edge] = [tokens.at(offset), shown.at(offset)];
      if (!token || !edge || isLoop(token) || token.meaning.step.detail !== steps.get(edge.step).detail)
        break;
      const step = skipped.has(edge) ? undefined : steps.withKey(edge.source, edge.edge);
      if (step) keyed.set(offset < 0 ? tokens.length + offset : offset, step);
    }
  }
  return keyed;
}
