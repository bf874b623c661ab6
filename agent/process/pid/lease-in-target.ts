// These functions are sent to the target as text. They use nothing from this file, and no built-in's
// methods, which the program may have replaced.

/** Who uses an inspector, kept in the target so that the last autoname to leave can close it. */
interface Leases {
  /** The path in the inspector's URL. It is new each time that the inspector opens. */
  inspector: string;
  /** Whether an autoname opened it. */
  opened: boolean;
  holders: Record<string, true>;
}

interface Host {
  pid: number | undefined;
  _debugEnd(): void;
  [key: symbol]: Leases | undefined;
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

export function join(host: Host, key: symbol, { inspector, holder, opened, pid, always }: Joining): Joined {
  if (host.pid !== undefined && host.pid !== pid) return 'other-process';
  let leases = host[key];
  if (leases?.inspector !== inspector) {
    if (!opened && !always) return 'not-needed';
    leases = { inspector, opened, holders: { __proto__: null } as unknown as Leases['holders'] };
    // Evaluated code is not strict, so a frozen `process` ignores this, and each opener then acts alone.
    host[key] = leases;
  }
  leases.opened ||= opened;
  leases.holders[holder] = true;
  return 'leased';
}

/** Gives the holders who remain, each followed by a space. If it closes the inspector, no reply arrives. */
export function leave(host: Host, key: symbol, { inspector, holders, opened }: Leaving): string {
  const leases = host[key];
  if (leases?.inspector === inspector) {
    leases.opened ||= opened;
    for (let index = 0; index < holders.length; index++) delete leases.holders[holders[index] as string];
    let remaining = '';
    for (const holder in leases.holders) remaining += `${holder} `;
    if (remaining !== '') return remaining;
    delete host[key];
    opened = leases.opened;
  }
  // Called at once, not from a timer: it is safe on Node 20 to 26, and works in a target that spins.
  if (opened) host._debugEnd();
  return '';
}
