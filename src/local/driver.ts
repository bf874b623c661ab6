import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { awaitersOf, awaitingSites } from '../resolve/awaiters.js';
import type { Evidence, Handover } from '../resolve/evidence.js';
import { contextOf, planCapture } from '../resolve/layout.js';
import { createProbe, marksLostVariables, type Probe, type Traits } from '../resolve/probe.js';
import { RENDEZVOUS_KEY, rendezvousExpression } from '../resolve/rendezvous.js';
import { type Findings, findOnStack } from '../resolve/resolver.js';
import { sightingsOf } from '../resolve/sightings.js';
import { readStack, type Stack } from '../resolve/stack.js';
import { isInternal } from '../source/script.js';
import { runSync } from '../steps.js';
import { callSites, type Entry, isNative } from './call-sites.js';
import { scriptById } from './scripts.js';
import type { Stop } from './stop.js';

/** The paused stack, with its scopes at hand as ordinary objects. */
export interface Inspection {
  stack: Stack;
  probe: Probe;
}

/** How the program called a helper. Without `count`, the subject is the receiver of a getter. */
export interface Invocation {
  entry: Entry;
  count?: number;
}

const DELIVER = 'function () { this.inbox = arguments; }';

/** Takes over the scopes of a pause and lets V8 forget it. `entry` is the helper that made the pause. */
export function inspect(stop: Stop, subjects: unknown[], entry: Entry): Inspection {
  try {
    const { link } = stop;
    const probe = createProbe(builtin('util').types, marksLostVariables(process.versions.v8));
    probe.keep([{ kind: 'live' }], [globalThis]);
    probe.setSubjects(subjects);

    const homeContextId = stop.objectId === undefined ? 0 : contextOf(stop.objectId);
    const isSkipped = (scriptId: string): boolean => isInternal(link.scripts.get(scriptId)?.url ?? '');
    const { layout, batches } = planCapture(stop.callFrames, homeContextId, isSkipped);
    for (const { contextId, plans, objectIds } of batches) {
      const objectId = contextId === homeContextId ? stop.objectId : handleIn(stop, contextId);
      if (objectId === undefined) layout.missesContext = true;
      else
        link.post('Runtime.callFunctionOn', {
          objectId,
          functionDeclaration: DELIVER,
          arguments: objectIds.map((id) => ({ objectId: id })),
        });
      probe.keep(plans, objectId === undefined ? [] : stop.inbox);
    }

    const evidence: Evidence = {
      probe,
      marksLostVariables: marksLostVariables(process.versions.v8),
      script: (scriptId) => scriptById(link, scriptId),
      awaiters: () =>
        awaitersOf(awaitingSites(callSites(entry, stop.callFrames.length + LIMITS.awaiters)), link.scripts),
    };
    return { stack: runSync(readStack(layout, evidence)), probe };
  } finally {
    stop.release();
  }
}

/** A handle on `stop` that is valid in another context; `undefined` if that context hides Node's `require`. */
function handleIn(stop: Stop, contextId: number): string | undefined {
  const meetingPlace = builtin('inspector');
  Reflect.set(meetingPlace, RENDEZVOUS_KEY, stop);
  try {
    const { result, exceptionDetails } = stop.link.post('Runtime.evaluate', {
      expression: rendezvousExpression(RENDEZVOUS_KEY),
      contextId,
      includeCommandLineAPI: true,
      objectGroup: 'backtrace',
      silent: true,
    });
    return exceptionDetails ? undefined : result.objectId;
  } finally {
    Reflect.deleteProperty(meetingPlace, RENDEZVOUS_KEY);
  }
}

export function handoverOf(stop: Stop, { entry, count }: Invocation): Handover | undefined {
  if (stop.isForeign) return undefined;
  const isDirect = (): boolean => callSites(entry, 1).some((site) => !isNative(site));
  return count === undefined ? { kind: 'receiver', isDirect } : { kind: 'argument', count, isDirect };
}

/** Finds the bindings of a value in the stack that `stop` has paused. */
export function findHere(
  stop: Stop,
  value: unknown,
  invocation: Invocation,
): { traits: Traits; findings: Findings } {
  const { stack, probe } = inspect(stop, [value], invocation.entry);
  const [traits] = probe.traits([0]) as [Traits];
  const query = { subject: 0, traits, handover: handoverOf(stop, invocation) };
  return { traits, findings: runSync(findOnStack(stack, runSync(sightingsOf(stack)), query)) };
}
