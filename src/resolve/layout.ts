import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../limits.js';
import type { ZeroBased } from '../source/lines.js';
import type { SlotPlan } from './probe.js';

export type ScopeType = Protocol.Debugger.Scope['type'];

export interface CapturedFrame {
  scriptId: string;
  place: ZeroBased;
  functionName: string;
  /** Inner to outer. */
  scopes: { type: ScopeType; slot: number }[];
  thisSlot: number | null;
  /** No frame stands between this one and the one listed before it. */
  isAdjacent: boolean;
}

/** Handles that go to the probe in one call. V8 takes them only if they belong to one context. */
export interface Batch {
  contextId: number;
  plans: SlotPlan[];
  objectIds: string[];
}

/** Which of the probe's slots holds which scope of a pause. */
export interface Layout {
  frames: CapturedFrame[];
  globalSlots: number[];
  slotCount: number;
  isCut: boolean;
  /** The names of Node's functions below the program's outermost frame, inner to outer. */
  nodeCallers?: string[];
  /** The scopes of some context could not be brought to the probe, and count as empty. */
  missesContext?: boolean;
}

/** Every probe starts with the global object of its own context in this slot. */
export const HOME_GLOBAL_SLOT = 0;
export const NO_FRAMES: Layout = { frames: [], globalSlots: [HOME_GLOBAL_SLOT], slotCount: 1, isCut: false };

/** An object id is `<isolate>.<context>.<number>`. The protocol has no other way to tell a handle's context. */
export function contextOf(objectId: string): number {
  return Number.parseInt(objectId.slice(objectId.indexOf('.') + 1), 10);
}

/** Plans what to keep of a pause. The batches fill the slots in order, those of `homeContextId` first. */
export function planCapture(
  callFrames: readonly Protocol.Debugger.CallFrame[],
  homeContextId: number,
  isSkipped: (scriptId: string) => boolean,
): { layout: Layout; batches: Batch[] } {
  const byContext = new Map<number, { plan: SlotPlan; objectId: string; slot: number }[]>([
    [homeContextId, []],
  ]);
  const singletons = new Map<string, { slot: number }>([
    [`global${homeContextId}`, { slot: HOME_GLOBAL_SLOT }],
  ]);
  const shapes = new Map<string, number>();

  const add = (plan: SlotPlan, objectId: string, contextId: number): { slot: number } => {
    const entry = { plan, objectId, slot: 0 };
    const entries = byContext.get(contextId);
    if (entries) entries.push(entry);
    else byContext.set(contextId, [entry]);
    return entry;
  };

  const addOnce = (key: string, plan: SlotPlan, objectId: string, contextId: number): { slot: number } => {
    const entry = singletons.get(key) ?? add(plan, objectId, contextId);
    singletons.set(key, entry);
    return entry;
  };

  const addScope = (
    { type, object, startLocation, endLocation }: Protocol.Debugger.Scope,
    { location, scopeChain }: Protocol.Debugger.CallFrame,
    contextId: number,
  ): { slot: number } => {
    const objectId = object.objectId ?? '';
    if (type === 'global' || type === 'script')
      return addOnce(type + contextId, { kind: type === 'global' ? 'live' : 'copy' }, objectId, contextId);
    // Every function of a file sees the same top scope, and in a large file reading it is most of the work.
    const isTop =
      type === 'module'
        ? scopeChain.some((scope) => scope.type === 'local')
        : type === 'closure' &&
          startLocation?.lineNumber === 0 &&
          startLocation.columnNumber === 0 &&
          isOutermost(scopeChain, object);
    if (isTop) return addOnce(`top${contextId} ${location.scriptId}`, { kind: 'copy' }, objectId, contextId);
    if (type !== 'closure')
      return add(type === 'with' ? { kind: 'live' } : { kind: 'copy', onStack: true }, objectId, contextId);
    if (!startLocation || !endLocation) return add({ kind: 'copy' }, objectId, contextId);
    // Both ends: in `a => b => c` two functions end at the same place.
    const key = `${startLocation.scriptId}:${startLocation.lineNumber}:${startLocation.columnNumber}:${endLocation.lineNumber}:${endLocation.columnNumber}`;
    return add({ kind: 'copy', shape: shapeOf(shapes, key) }, objectId, contextId);
  };

  const addThis = (
    { objectId, className }: Protocol.Runtime.RemoteObject,
    contextId: number,
  ): { slot: number } | null => {
    if (objectId === undefined) return null;
    // Outside strict mode every plain call has the global object.
    if (className === 'global') return addOnce(`this${contextId}`, { kind: 'value' }, objectId, contextId);
    return add({ kind: 'value' }, objectId, contextId);
  };

  const planned = [];
  let isAdjacent = true;
  for (const frame of callFrames.slice(0, LIMITS.frames)) {
    if (isSkipped(frame.location.scriptId) || frame.scopeChain[0]?.type === 'wasm-expression-stack') {
      isAdjacent = false;
      continue;
    }
    const anyId = frame.scopeChain[0]?.object.objectId ?? frame.this.objectId;
    const contextId = anyId === undefined ? homeContextId : contextOf(anyId);
    const scopes = frame.scopeChain.map((scope) => ({
      type: scope.type,
      entry: addScope(scope, frame, contextId),
    }));
    const self = addThis(frame.this, contextId);
    planned.push({ frame, scopes, self, isAdjacent });
    isAdjacent = true;
  }

  const batches: Batch[] = [];
  let nextSlot = HOME_GLOBAL_SLOT + 1;
  for (const [contextId, entries] of byContext) {
    for (const entry of entries) entry.slot = nextSlot++;
    for (let start = 0; start < entries.length; start += LIMITS.handlesPerCall) {
      const part = entries.slice(start, start + LIMITS.handlesPerCall);
      batches.push({
        contextId,
        plans: part.map(({ plan }) => plan),
        objectIds: part.map(({ objectId }) => objectId),
      });
    }
  }

  const frames = planned.map(
    ({ frame, scopes, self, isAdjacent }): CapturedFrame => ({
      scriptId: frame.location.scriptId,
      place: { line: frame.location.lineNumber, column: frame.location.columnNumber ?? 0 },
      functionName: frame.functionName,
      scopes: scopes.map(({ type, entry }) => ({ type, slot: entry.slot })),
      thisSlot: self?.slot ?? null,
      isAdjacent,
    }),
  );
  const globalSlots = [...singletons].filter(([key]) => key.startsWith('global')).map(([, { slot }]) => slot);
  const outermost = planned.at(-1)?.frame;
  const nodeCallers = callFrames
    .slice(outermost ? callFrames.lastIndexOf(outermost) + 1 : 0)
    .map(({ functionName }) => functionName);
  const isCut = callFrames.length > LIMITS.frames;
  return {
    layout: { frames, globalSlots, slotCount: nextSlot, isCut, nodeCallers },
    batches,
  };
}

function shapeOf(shapes: Map<string, number>, key: string): number {
  const shape = shapes.get(key) ?? shapes.size;
  shapes.set(key, shape);
  return shape;
}

function isOutermost(
  chain: readonly Protocol.Debugger.Scope[],
  object: Protocol.Runtime.RemoteObject,
): boolean {
  return chain.findLast(({ type }) => type !== 'global' && type !== 'script')?.object === object;
}
