import type { Host, Job, Limits } from './host.js';
import type { Methods, Parts } from './search.js';

/** A workbench as the protocol sees it. A request is the JSON of `[method, input]`. */
export interface Port {
  methods: Methods;
  /** Gives the result as JSON. For a job that is `false` until `advance` has been called often enough. */
  ask(request: string, handles: ArrayLike<unknown>): string;
  /** Gives the result itself, to become a handle. */
  fetch(request: string, handles: ArrayLike<unknown>): unknown;
}

interface Toolbox {
  open(id: number): Port;
  ask(id: number, request: string): string | undefined;
  close(id: number): void;
}

/** What stays in a thread from one look-up to the next. It holds nothing of the program's. */
export function createToolbox(host: Host, parts: Parts, limits: Limits, rendezvousKey: string): void {
  // Weak, so that what a port keeps goes with its handle, even if V8 keeps this context after we are killed.
  const ports = new Map<number, WeakRef<Port>>();
  /** For an evaluation that must have no side effects, since V8 counts `deref` as one. */
  const exposed = new Map<number, Methods>();

  const toolbox: Toolbox = {
    open(id) {
      const methods = parts.createWorkbench(host, parts, limits);
      let job: Job | undefined;
      const own = {
        advance(): boolean {
          const end = Date.now() + limits.sliceMs;
          while (job && Date.now() < end) if (job.next().done) job = undefined;
          return job === undefined;
        },
        expose: (): void => void exposed.set(id, methods),
        publish: (): boolean => Reflect.set(host.load('node:inspector'), `${rendezvousKey}.${id}`, port),
        withdraw: (): boolean =>
          Reflect.deleteProperty(host.load('node:inspector'), `${rendezvousKey}.${id}`),
      };
      const all = { ...methods, ...own } as Record<string, (input: never, handles: unknown[]) => unknown>;
      const port: Port = {
        methods,
        fetch(request, handles) {
          const [method, input] = JSON.parse(request) as [string, never];
          methods.extendStay(limits.stayMs);
          return all[method]?.(input, Array.prototype.slice.call(handles));
        },
        ask(request, handles) {
          const result = port.fetch(request, handles);
          if (typeof (result as Job | undefined)?.next !== 'function') return JSON.stringify(result ?? null);
          job = result as Job;
          return JSON.stringify(own.advance());
        },
      };
      ports.set(id, new WeakRef(port));
      return port;
    },
    ask: (id, request) => ports.get(id)?.deref()?.ask(request, []),
    close(id) {
      ports.get(id)?.deref()?.methods.close();
      exposed.delete(id);
      ports.delete(id);
    },
  };
  // For code that is evaluated in this context, where a handle from the program's context is no use.
  Object.assign(globalThis, { toolbox, exposed });
}

/** The methods that a port adds to its workbench's. */
export interface PortMethods {
  advance(): boolean;
  /** Lists the workbench in its context's `exposed`. */
  expose(): void;
  /** Leaves the port at the rendezvous. */
  publish(): boolean;
  withdraw(): boolean;
}
