import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { type Address, addressText, discover } from '../../protocol/discovery.js';
import { connectionLost, hasCode, targetExited } from '../../protocol/failures.js';
import { poll } from '../../protocol/poll.js';
import type { Listener, System } from '../system/system.js';

/** A process that has been asked to open its inspector. Plain data, so that a port closer can take over. */
export interface Request {
  pid: number;
  /** What it listened on before. */
  before: Listener[];
  expectedPort: number;
}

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

/** The WebSocket address of the first of `candidates` that is an inspector. */
export async function firstInspector(
  candidates: readonly Listener[],
  deadline: Deadline,
): Promise<string | undefined> {
  for (const candidate of candidates) {
    try {
      return await discover(reachable(candidate), deadline, LIMITS.signalMs);
    } catch (error) {
      if (!hasCode(error, 'not-an-inspector', 'connection-refused', 'timeout')) throw error;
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

function portTaken({ pid, expectedPort }: Request): AutonameError {
  return new AutonameError(
    'port-taken',
    `Process ${pid} can't open its inspector, because port ${expectedPort} is in use. Free that port, or start the program with --inspect-port=0.`,
  );
}

function signalIgnored(pid: number): AutonameError {
  return new AutonameError(
    'signal-ignored',
    `Process ${pid} did not open its inspector on SIGUSR1. It has its own listener for that signal, or its inspector's port is in use: start it with --inspect=0.`,
  );
}

/** Whether `awaitInspector` failed in a way after which our signal can have no further effect. */
export function isSpent(error: unknown): boolean {
  return hasCode(error, 'target-exited', 'signal-ignored', 'port-taken', 'disconnected');
}

/** Waits for the inspector that was asked for. `opened` is false if it turns out to have been open before. */
export function awaitInspector(
  system: System,
  request: Request,
  deadline: Deadline,
): Promise<{ url: string; opened: boolean }> {
  const { pid, before, expectedPort } = request;
  const asked = new Set(before.map(addressText));
  const prompt = new Deadline(LIMITS.signalMs);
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
    const expected = likely.filter((it) => it.port === expectedPort && !fresh.includes(it));
    const url = await firstInspector([...expected, ...fresh], deadline);
    if (url) return { url, opened: true };
    if (!settled) return undefined;

    // Judged anew, since a socket that had only just opened did not show which thread serves it.
    const earlier = listeners.filter((it) => before.some((old) => addressText(old) === addressText(it)));
    const already = await firstInspector(hasLastResort ? possibleInspectors(earlier) : [], deadline);
    hasLastResort = false;
    if (already) return { url: already, opened: false };
    // Thrown one look after it was seen, in case the inspector was opening at that very moment.
    if (obstacle) throw obstacle;
    if (await system.isPortInUse(expectedPort)) obstacle = portTaken(request);
    else if (system.isIdle(pid)) obstacle = signalIgnored(pid);
    return undefined;
  };

  return poll(deadline, look, () => {
    const message = `Process ${pid} did not open its inspector within ${deadline.label}. It is blocked in a synchronous call, or has its own SIGUSR1 listener: allow more time, or start it with --inspect=0.`;
    return new AutonameError('timeout', message);
  });
}
