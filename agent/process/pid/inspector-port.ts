import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { type Address, addressOf, addressText, discover } from '../../protocol/discovery.js';
import { connectionLost, hasCode, targetExited } from '../../protocol/failures.js';
import { poll } from '../../protocol/poll.js';
import type { Listener, System } from '../system/system.js';

/** A SIGUSR1 that has gone to a process. It is plain data, so that a port closer can take over. */
export interface SentSignal {
  pid: number;
  /** What it listened on before. */
  before: Listener[];
  expectedPort: number;
  /** Its inspector's address, if that was open before. */
  earlierUrl?: string;
  /** The same for each of its cluster's workers, to which it passes the signal on. */
  workers?: SentSignal[];
}

/** Any port would do for the program itself, but with port 0 a cluster's workers fail to start. */
export const FREE_THE_PORT =
  'Free that port, or start the program with another, such as --inspect-port=9300.';

const isLoopback = ({ host }: Address): boolean => host === '::1' || host.startsWith('127.');

function reachable({ host, port }: Address): Address {
  return { host: host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host, port };
}

/** The listeners that give some sign of being an inspector. Only these are sent a request unasked. */
export function likelyInspectors(listeners: readonly Listener[], expectedPort: number): Listener[] {
  return [
    ...listeners.filter(({ port, thread }) => port === expectedPort && thread !== 'main'),
    ...listeners.filter((it) => it.port !== expectedPort && it.thread === 'other' && isLoopback(it)),
  ];
}

/**
 * The WebSocket address of the first of `candidates` that is an inspector. One that does not answer soon is taken
 * for a server of the program's, unless its port is among `surePorts`: that one is waited for until the deadline.
 */
export async function firstInspector(
  candidates: readonly Listener[],
  surePorts: readonly number[],
  deadline: Deadline,
): Promise<string | undefined> {
  for (const candidate of candidates) {
    const isSure = surePorts.includes(candidate.port);
    try {
      return await discover(reachable(candidate), deadline, isSure ? deadline.timeoutMs : LIMITS.signalMs);
    } catch (error) {
      const isOther =
        hasCode(error, 'not-an-inspector', 'connection-refused') || (!isSure && hasCode(error, 'timeout'));
      if (!isOther) throw error;
    }
  }
  return undefined;
}

/** The last resort: listeners that only a request can tell from the program's own servers. */
export function possibleInspectors(listeners: readonly Listener[]): Listener[] {
  return listeners
    .filter(({ thread }) => thread !== 'main')
    .sort((a, b) => Number(isLoopback(b)) - Number(isLoopback(a)));
}

function portTaken({ pid, expectedPort }: SentSignal): AutonameError {
  return new AutonameError(
    'port-taken',
    `Process ${pid} can't open its inspector, because port ${expectedPort} is in use. ${FREE_THE_PORT}`,
  );
}

function signalIgnored(pid: number): AutonameError {
  return new AutonameError(
    'signal-ignored',
    `Process ${pid} did not open its inspector on SIGUSR1. It has its own listener for that signal, or its inspector's port is in use: start it with --inspect, or with a free port as in --inspect=9300.`,
  );
}

function addressHidden(pid: number, listener: Listener): AutonameError {
  return new AutonameError(
    'port-left-open',
    `Process ${pid} opened its inspector on ${addressText(listener)}, but gives the address only on its stderr, as under --inspect-publish-uid=stderr. Give that address with --url. To close the inspector, run \`autoname name "process._debugEnd()" --allow-side-effects --url <address>\`.`,
  );
}

/** Whether the signal may yet open an inspector, after `awaitInspector` has failed with `error`. */
export function mayStillOpen(system: System, { pid }: SentSignal, error: unknown): boolean {
  // A process that is blocked or busy may act later, when its port may be free.
  if (hasCode(error, 'port-taken', 'signal-ignored')) return system.hasHandledSignals(pid) === false;
  return !hasCode(error, 'target-exited', 'port-left-open', 'disconnected');
}

const isAmong = (listeners: readonly Listener[], listener: Listener): boolean =>
  listeners.some((other) => addressText(other) === addressText(listener));

/** The likely inspectors that have appeared since the signal. */
function newInspectors(listeners: readonly Listener[], { before, expectedPort }: SentSignal): Listener[] {
  return likelyInspectors(listeners, expectedPort).filter((it) => !isAmong(before, it));
}

const portsOf = (listeners: readonly Listener[]): number[] => listeners.map(({ port }) => port);

/**
 * The address of the inspector that the signal has opened, `null` if it opens none, or else `undefined`.
 * `asked` collects the new listeners that were sent a request, since each may be a server of the program's.
 */
export async function findSignalEffect(
  system: System,
  sent: SentSignal,
  deadline: Deadline,
  asked: Listener[] = [],
): Promise<string | null | undefined> {
  const { pid, before, expectedPort, earlierUrl } = sent;
  if (!system.isRunning(pid)) return null;
  // This is asked first, so that an inspector that opens meanwhile is among the listeners.
  const isOver = system.hasHandledSignals(pid);
  const listeners = await system.listeners(pid);
  const earlierPort = earlierUrl && addressOf(earlierUrl).port;
  const candidates = possibleInspectors(listeners).filter(
    (it) => it.port === expectedPort || it.port === earlierPort || !isAmong([...before, ...asked], it),
  );
  asked.push(...candidates.filter((it) => !isAmong(asked, it)));
  const url = await firstInspector(
    candidates,
    [expectedPort, ...portsOf(newInspectors(listeners, sent))],
    deadline,
  );
  if (url) return url === earlierUrl ? null : url;
  return isOver ? null : undefined;
}

/** Waits until `findSignalEffect` can tell. */
export function awaitSignalEffect(
  system: System,
  sent: SentSignal,
  deadline: Deadline,
): Promise<string | null> {
  const asked: Listener[] = [];
  return poll(deadline, () => findSignalEffect(system, sent, deadline, asked));
}

/** Waits for the inspector that was asked for. `opened` is false if it turns out to have been open before. */
export function awaitInspector(
  system: System,
  sent: SentSignal,
  deadline: Deadline,
): Promise<{ url: string; opened: boolean }> {
  const { pid, before, expectedPort } = sent;
  const asked = new Set(before.map(addressText));
  const prompt = new Deadline(LIMITS.signalMs);
  const patient = new Deadline(LIMITS.busyThreadsMs);
  let hasLastResort = true;
  let obstacle: AutonameError | undefined;
  let likelyCount = likelyInspectors(before, expectedPort).length;

  const look = async (): Promise<{ url: string; opened: boolean } | undefined> => {
    if (!system.isRunning(pid)) throw targetExited();
    const listeners = await system.listeners(pid);
    const likely = likelyInspectors(listeners, expectedPort);
    // Another autoname has closed an inspector that was open when our signal came.
    if (likely.length < likelyCount) throw connectionLost();
    likelyCount = likely.length;

    // A new socket is asked at once only if it is a likely one, since the program may be starting its server.
    const settled = prompt.remainingMs === 0;
    const fresh = listeners.filter((it) => !asked.has(addressText(it)) && (settled || it.thread !== 'main'));
    for (const listener of fresh) asked.add(addressText(listener));
    const appeared = newInspectors(listeners, sent);
    const sure = likely.filter((it) => it.port === expectedPort || appeared.includes(it));
    const url = await firstInspector([...new Set([...sure, ...fresh])], portsOf(sure), deadline);
    if (url) return { url, opened: true };
    if (!settled) return undefined;

    // Judged anew, since a socket that had only just opened did not show which thread serves it.
    const earlier = listeners.filter((it) => isAmong(before, it));
    const already = await firstInspector(hasLastResort ? possibleInspectors(earlier) : [], [], deadline);
    hasLastResort = false;
    if (already) return { url: already, opened: false };
    // Thrown one look after it was seen, in case the inspector was opening at that very moment.
    if (obstacle) throw obstacle;
    const [hidden] = appeared;
    if (hidden) obstacle = addressHidden(pid, hidden);
    else if (await system.isPortInUse(expectedPort)) obstacle = portTaken(sent);
    // The main thread may be idle while another has yet to open the inspector. But some threads never rest.
    else if (patient.remainingMs > 0 ? system.hasHandledSignals(pid) : system.isIdle(pid))
      obstacle = signalIgnored(pid);
    return undefined;
  };

  return poll(deadline, look, () => {
    const message = `Process ${pid} did not open its inspector within ${deadline.label}. It is blocked in a synchronous call, or has its own SIGUSR1 listener: allow more time, or start it with --inspect.`;
    return new AutonameError('timeout', message);
  });
}
