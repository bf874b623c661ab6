import type { Host, Job, Limits } from './host.js';
import type { Methods, Parts } from './workbench.js';

/** A workbench as the protocol sees it. The first argument is the JSON of `[method, input]`. */
export interface Port {
  methods: Methods;
  /** Gives the result as JSON. For a job that is `false` until `advance` has been called often enough. */
  ask(args: ArrayLike<unknown>): string;
  /** Gives the result itself, to become a handle. */
  fetch(args: ArrayLike<unknown>): unknown;
}

export interface Toolbox {
  open(id: number): Port;
  close(id: number): void;
}

/** What stays in a thread from one look-up to the next. It holds nothing of the program's. */
export function createToolbox(host: Host, parts: Parts, limits: Limits, rendezvousKey: string): Toolbox {
  /** For code that is evaluated in this context, where a handle from the program's context is no use. */
  const ports = new Map<number, Port>();
  Object.assign(globalThis, { ports });

  return {
    open(id) {
      const methods = parts.createWorkbench(host, parts, limits);
      let job: Job | undefined;
      const own = {
        advance(): boolean {
          const end = Date.now() + limits.sliceMs;
          while (job && Date.now() < end) if (job.next().done) job = undefined;
          return job === undefined;
        },
        publish: (): boolean => Reflect.set(host.load('node:inspector'), `${rendezvousKey}.${id}`, port),
        withdraw: (): boolean =>
          Reflect.deleteProperty(host.load('node:inspector'), `${rendezvousKey}.${id}`),
      };
      const all = { ...methods, ...own } as Record<string, (input: never, handles: unknown[]) => unknown>;
      const port: Port = {
        methods,
        fetch(args) {
          const [method, input] = JSON.parse(args[0] as string) as [string, never];
          methods.extendStay(limits.stayMs);
          return all[method]?.(input, Array.prototype.slice.call(args, 1));
        },
        ask(args) {
          const result = port.fetch(args);
          if (typeof (result as Job | undefined)?.next !== 'function') return JSON.stringify(result ?? null);
          job = result as Job;
          return JSON.stringify(own.advance());
        },
      };
      ports.set(id, port);
      return port;
    },
    close(id) {
      ports.get(id)?.methods.close();
      ports.delete(id);
    },
  };
}

/** The methods that a port adds to its workbench's. */
export interface PortMethods {
  advance(): boolean;
  /** Leaves the port at the rendezvous. */
  publish(): boolean;
  withdraw(): boolean;
}
