// These functions are sent to the target as text. They use nothing from this file, and no built-in's
// methods, which the program may have replaced.

/** Who uses an inspector, kept in the target so that the last autoname to leave can close it. */
interface Leases {
  /** The path in the inspector's URL. It is new each time that the inspector opens. */
  inspector: string;
  /** Whether an autoname opened it. */
  opened: boolean;
  holders: Record<string, true>;
  /** Whether the event loop has turned since the inspector opened. */
  hasLoopTurned?: boolean;
}

/** The target's `process`. */
interface Host extends Pick<NodeJS.EventEmitter, 'prependListener' | 'removeListener'> {
  getBuiltinModule?(name: string): unknown;
  mainModule?: NodeJS.Module;
  moduleLoadList: string[];
  pid: number | undefined;
  _debugEnd(): void;
  [key: symbol]: Leases | undefined;
}

export interface Context {
  host: Host;
  /** Where on `host` the leases are kept. */
  key: symbol;
  afterLoopTurn: typeof afterLoopTurn;
  copyListeners: typeof copyListeners;
}

export interface Joining {
  inspector: string;
  holder: string;
  opened: boolean;
  /** The target's pid as it sees it. Another process is left untouched. */
  pid: number;
  /** Whether to leave a lease even if nobody is known to have opened the inspector. */
  always: boolean;
}

export interface Leaving {
  inspector: string;
  /** The one who leaves, and any who have died. */
  holders: string[];
  opened: boolean;
}

export type Joined = 'leased' | 'not-needed' | 'other-process';

/** Calls `then` once the event loop has polled for events. */
export async function afterLoopTurn(host: Host, then: () => void): Promise<void> {
  // We may have interrupted Node half way through a change to its queue of immediates.
  await undefined;
  try {
    const { setImmediate } = (host.getBuiltinModule?.('timers') ?? globalThis) as typeof globalThis;
    setImmediate(() => setImmediate(then));
  } catch {
    // The program has replaced its timers, and a throw from here would end it.
    then();
  }
}

/**
 * Call it before changing an emitter's listeners. We may have interrupted `emit` after it has counted them and before
 * it has copied them. A change to that same array would then make it skip a listener, or call one that is gone.
 */
export function copyListeners(emitter: object, event: string): void {
  const { _events: events } = emitter as { _events?: Record<string, unknown> };
  const listeners = events?.[event];
  if (events && typeof listeners === 'object' && listeners !== null)
    events[event] = [...(listeners as unknown[])];
}

export function join(
  { host, key, afterLoopTurn }: Context,
  { inspector, holder, opened, pid, always }: Joining,
): Joined {
  if (host.pid !== undefined && host.pid !== pid) return 'other-process';
  let leases = host[key];
  if (leases?.inspector !== inspector) {
    if (!opened && !always) return 'not-needed';
    leases = { inspector, opened, holders: { __proto__: null } as unknown as Leases['holders'] };
    // Evaluated code is not strict, so a frozen `process` ignores this, and each opener then acts alone.
    host[key] = leases;
    const created = leases;
    void afterLoopTurn(host, () => {
      created.hasLoopTurned = true;
    });
  }
  leases.opened ||= opened;
  leases.holders[holder] = true;
  return 'leased';
}

/** Gives the holders who remain, each followed by a space. If it closes the inspector, no reply arrives. */
export function leave(
  { host, key, afterLoopTurn, copyListeners }: Context,
  { inspector, holders, opened }: Leaving,
): string {
  const leases = host[key]?.inspector === inspector ? host[key] : undefined;
  if (leases) {
    leases.opened ||= opened;
    for (let index = 0; index < holders.length; index++) delete leases.holders[holders[index] as string];
    let remaining = '';
    for (const holder in leases.holders) remaining += `${holder} `;
    if (remaining !== '') return remaining;
    delete host[key];
    opened = leases.opened;
  }
  if (!opened) return '';

  // Node acts on SIGUSR1 twice: at once, and again when the event loop next turns. So a program that has been
  // busy all this time is going to open its inspector again, and to pass the signal on if it is a primary.
  if (!leases?.hasLoopTurned) {
    let hasReopened = false;
    const onMessage = (message?: { cmd?: string }): void => {
      if (message?.cmd !== 'NODE_DEBUG_ENABLED') return;
      message.cmd = '';
      hasReopened = true;
    };
    try {
      if (Object.isExtensible(host)) {
        copyListeners(host, 'internalMessage');
        host.prependListener('internalMessage', onMessage);
        void afterLoopTurn(host, () => {
          host.removeListener('internalMessage', onMessage);
          if (hasReopened && !host[key]) host._debugEnd();
        });
      }
    } catch {
      // The program has replaced one of those methods. Closing the inspector now matters more.
    }
  }
  // Called at once, not from a timer: it is safe on Node 20 to 26, and works in a target that spins.
  host._debugEnd();
  return '';
}
