import type { Protocol } from 'devtools-protocol';
import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { awaitersOf, awaitingSites } from '../resolve/awaiters.js';
import type { Entry } from '../resolve/call-sites.js';
import { TRANSFER_KEY, transferExpression } from '../resolve/context-transfer.js';
import type { Evidence, SubjectSource } from '../resolve/evidence.js';
import { contextOf, planCapture } from '../resolve/layout.js';
import { createProbe, marksLostVariables, type Probe, type Traits } from '../resolve/probe.js';
import { findOnStack, type SubjectFindings } from '../resolve/resolver.js';
import { readStack, type Stack } from '../resolve/stack.js';
import { variableMatchesOf } from '../resolve/variable-matches.js';
import { isInternalScript } from '../source/autoname-code.js';
import { runSync } from '../steps.js';
import { callSites, isNative } from './call-sites.js';
import { DELIVER, type LocalSession } from './local-session.js';
import { scriptById } from './scripts.js';
import { type Pause, SelfPause } from './self-pause.js';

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

const MARKING_FLAG = 'experimental-value-unavailable';
const markedPauses = new WeakSet<Pause>();

/**
 * A pause in which a dropped variable has no value. Node 20 shows one as `undefined` unless a flag of V8's is
 * on. Only the debugger reads that flag, and it is on only for the pause.
 */
export class MarkingPause extends SelfPause {
  #isFlagOn = !marksLostVariables(process.versions.v8) && !process.execArgv.includes(`--${MARKING_FLAG}`);

  constructor() {
    super();
    if (this.#isFlagOn) process.getBuiltinModule('node:v8').setFlagsFromString(`--${MARKING_FLAG}`);
  }

  override use<T>(work: (pause: Pause) => T): T {
    try {
      return super.use((pause) => {
        this.#turnFlagOff();
        markedPauses.add(pause);
        return work(pause);
      });
    } finally {
      this.#turnFlagOff();
    }
  }

  #turnFlagOff(): void {
    if (this.#isFlagOn) process.getBuiltinModule('node:v8').setFlagsFromString(`--no-${MARKING_FLAG}`);
    this.#isFlagOn = false;
  }
}

/** Takes over the scopes of a pause's innermost `depth` frames. `entry` is the helper that made the pause. */
export function inspect(pause: Pause, subjects: unknown[], entry: Entry, depth?: number): Inspection {
  const { localSession } = pause;
  const isMarked = markedPauses.has(pause) || marksLostVariables(process.versions.v8);
  const probe = createProbe(builtin('util').types, isMarked);
  probe.keep([{ kind: 'live' }], [globalThis]);
  probe.setSubjects(subjects);

  const homeContextId = pause.objectId === undefined ? 0 : contextOf(pause.objectId);
  const isSkipped = (scriptId: string): boolean => isInternalScript(localSession.scripts, scriptId);
  const { layout, batches } = planCapture(pause.callFrames.slice(0, depth), homeContextId, isSkipped);
  for (const { contextId, plans, objectIds } of batches) {
    const objectId =
      contextId === homeContextId ? pause.objectId : handleOn(localSession, localSession.session, contextId);
    if (objectId === undefined) layout.missesContext = true;
    else
      localSession.post('Runtime.callFunctionOn', {
        objectId,
        functionDeclaration: DELIVER,
        arguments: objectIds.map((id) => ({ objectId: id })),
      });
    probe.keep(plans, localSession.collect());
  }

  const evidence: Evidence = {
    probe,
    script: (scriptId) => scriptById(localSession, scriptId),
    listed: () => localSession.scripts.values(),
    awaiters: () =>
      awaitersOf(
        awaitingSites(callSites(entry, pause.callFrames.length + LIMITS.awaiters)),
        localSession.scripts,
      ),
  };
  return { stack: runSync(readStack(layout, evidence)), probe };
}

/** A handle that is valid in that context, or in the main one; `undefined` if the context hides Node's `require`. */
function handleOn(localSession: LocalSession, object: object, contextId?: number): string | undefined {
  const meetingPlace = builtin('inspector');
  Reflect.set(meetingPlace, TRANSFER_KEY, object);
  try {
    const { result, exceptionDetails } = localSession.post('Runtime.evaluate', {
      expression: transferExpression(TRANSFER_KEY),
      ...(contextId !== undefined && { contextId }),
      includeCommandLineAPI: true,
      objectGroup: 'backtrace',
      silent: true,
    });
    return exceptionDetails ? undefined : result.objectId;
  } finally {
    Reflect.deleteProperty(meetingPlace, TRANSFER_KEY);
  }
}

export function handoverOf(
  pause: Pause,
  { entry, count }: Invocation,
  value: unknown,
): SubjectSource | undefined {
  if (pause.isForeign) return undefined;
  const isDirect = (): boolean => callSites(entry, 1).some((site) => !isNative(site));
  if (count !== undefined) return { kind: 'argument', count, isDirect };
  return { kind: 'receiver', isDirect: (key) => mayBeGetter(entry, value, key) && isDirect() };
}

/** In `getter.call(object)` the place is that of a property too, but not of the one that is read. */
function mayBeGetter(getter: Entry, object: unknown, key: string): boolean {
  for (let holder = Object(object); holder; holder = Object.getPrototypeOf(holder)) {
    if (builtin('util').types.isProxy(holder)) return true;
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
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
): { traits: Traits; findings: SubjectFindings } {
  const { stack, probe } = inspect(pause, [value], invocation.entry, depth);
  const [traits] = probe.traits([0]) as [Traits];
  const query = { subject: 0, traits, subjectSource: handoverOf(pause, invocation, value), isNameOnly };
  const findings = runSync(findOnStack(stack, runSync(variableMatchesOf(stack)), query));
  const authored = isNameOnly ? undefined : authoredClassName(pause, probe.classOf(0));
  if (!authored || traits.className === null) return { traits, findings };
  const description = authored + traits.description.slice(traits.className.length);
  return { traits: { ...traits, description }, findings };
}

const authoredNames = new WeakMap<object, string | undefined>();

/** What its author called a class, if a source map tells that. */
function authoredClassName({ localSession }: Pause, maker: unknown): string | undefined {
  if (typeof maker !== 'function') return undefined;
  if (authoredNames.has(maker)) return authoredNames.get(maker);
  const location = [...localSession.scripts.values()].some(({ hasMap }) => hasMap)
    ? locationOf(localSession, maker)
    : undefined;
  const script =
    location && localSession.scripts.get(location.scriptId)?.hasMap
      ? scriptById(localSession, location.scriptId)
      : null;
  const offset =
    location && script?.offsetOf({ line: location.lineNumber, column: location.columnNumber ?? 0 });
  const name = script?.map && offset !== undefined ? script.functionAt(offset)?.name : undefined;
  authoredNames.set(maker, name);
  return name;
}

function locationOf(localSession: LocalSession, maker: object): Protocol.Debugger.Location | undefined {
  const objectId = handleOn(localSession, maker);
  if (objectId === undefined) return undefined;
  const { internalProperties } = localSession.post('Runtime.getProperties', {
    objectId,
    ownProperties: true,
  });
  return internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value;
}
