import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { awaitersOf, awaitingSites } from '../resolve/awaiters.js';
import type { Entry } from '../resolve/call-sites.js';
import { TRANSFER_KEY, transferExpression } from '../resolve/context-transfer.js';
import type { Evidence, Handover } from '../resolve/evidence.js';
import { contextOf, planCapture } from '../resolve/layout.js';
import { createProbe, marksLostVariables, type Probe, type Traits } from '../resolve/probe.js';
import { type Findings, findOnStack } from '../resolve/resolver.js';
import { readStack, type Stack } from '../resolve/stack.js';
import { variableMatchesOf } from '../resolve/variable-matches.js';
import { isInternal } from '../source/autoname-code.js';
import { runSync } from '../steps.js';
import { callSites, isNative } from './call-sites.js';
import { DELIVER, type Link } from './link.js';
import { scriptById } from './scripts.js';
import type { Pause } from './stop.js';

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

/** Takes over the scopes of a pause's innermost `depth` frames. `entry` is the helper that made the pause. */
export function inspect(pause: Pause, subjects: unknown[], entry: Entry, depth?: number): Inspection {
  const { link } = pause;
  const probe = createProbe(builtin('util').types, marksLostVariables(process.versions.v8));
  probe.keep([{ kind: 'live' }], [globalThis]);
  probe.setSubjects(subjects);

  const homeContextId = pause.objectId === undefined ? 0 : contextOf(pause.objectId);
  const isSkipped = (scriptId: string): boolean => isInternal(link.scripts.get(scriptId)?.url ?? '');
  const { layout, batches } = planCapture(pause.callFrames.slice(0, depth), homeContextId, isSkipped);
  for (const { contextId, plans, objectIds } of batches) {
    const objectId = contextId === homeContextId ? pause.objectId : handleIn(link, contextId);
    if (objectId === undefined) layout.missesContext = true;
    else
      link.post('Runtime.callFunctionOn', {
        objectId,
        functionDeclaration: DELIVER,
        arguments: objectIds.map((id) => ({ objectId: id })),
      });
    probe.keep(plans, link.collect());
  }

  const evidence: Evidence = {
    probe,
    marksLostVariables: marksLostVariables(process.versions.v8),
    script: (scriptId) => scriptById(link, scriptId),
    awaiters: () =>
      awaitersOf(awaitingSites(callSites(entry, pause.callFrames.length + LIMITS.awaiters)), link.scripts),
  };
  return { stack: runSync(readStack(layout, evidence)), probe };
}

/** A handle on the link's session that is valid in another context; `undefined` if that context hides Node's `require`. */
function handleIn(link: Link, contextId: number): string | undefined {
  const meetingPlace = builtin('inspector');
  Reflect.set(meetingPlace, TRANSFER_KEY, link.session);
  try {
    const { result, exceptionDetails } = link.post('Runtime.evaluate', {
      expression: transferExpression(TRANSFER_KEY),
      contextId,
      includeCommandLineAPI: true,
      objectGroup: 'backtrace',
      silent: true,
    });
    return exceptionDetails ? undefined : result.objectId;
  } finally {
    Reflect.deleteProperty(meetingPlace, TRANSFER_KEY);
  }
}

export function handoverOf(pause: Pause, { entry, count }: Invocation, value: unknown): Handover | undefined {
  if (pause.isForeign) return undefined;
  const isDirect = (): boolean => callSites(entry, 1).some((site) => !isNative(site));
  if (count !== undefined) return { kind: 'argument', count, isDirect };
  return { kind: 'receiver', isDirect: (key) => mayBeGetter(entry, value, key) && isDirect() };
}

/** In `getter.call(object)` the place is that of a property too, but not of the one that is read. */
function mayBeGetter(getter: Entry, object: unknown, key: string): boolean {
  for (let link = Object(object); link; link = Object.getPrototypeOf(link)) {
    if (builtin('util').types.isProxy(link)) return true;
    const descriptor = Object.getOwnPropertyDescriptor(link, key);
    if (descriptor) return descriptor.get === getter;
  }
  return false;
}

/** Finds the bindings of a value in the innermost frames of a pause. */
export function findHere(
  pause: Pause,
  value: unknown,
  invocation: Invocation,
  { depth, isNameOnly }: { depth?: number | undefined; isNameOnly?: boolean } = {},
): { traits: Traits; findings: Findings } {
  const { stack, probe } = inspect(pause, [value], invocation.entry, depth);
  const [traits] = probe.traits([0]) as [Traits];
  const query = { subject: 0, traits, handover: handoverOf(pause, invocation, value), isNameOnly };
  return { traits, findings: runSync(findOnStack(stack, runSync(variableMatchesOf(stack)), query)) };
}
