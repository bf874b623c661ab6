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
  // Weak, so that what a port keeps goes with its handle, even if V8 keeps this context after we are killed.
  const ports = new Map<number, WeakRef<Port>>();
  /** For code that is evaluated in this context, where a handle from the program's context is no use. */
  const exposed = new Map<number, Methods>();
  Object.assign(globalThis, { exposed });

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
        expose(url: string): void {
          exposed.set(id, methods);
          Function(`//# sourceURL=${url}\n`)();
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
      ports.set(id, new WeakRef(port));
      return port;
    },
    close(id) {
      ports.get(id)?.deref()?.methods.close();
      exposed.delete(id);
      ports.delete(id);
    },
  };
}

/** The methods that a port adds to its workbench's. */
export interface PortMethods {
  advance(): boolean;
  /** Lists the workbench in its context's `exposed`, and compiles a script there, which tells that context's number. */
  expose(url: string): void;
  /** Leaves the port at the rendezvous. */
  publish(): boolean;
  withdraw(): boolean;
}
