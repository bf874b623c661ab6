import type { Host, Job, Limits } from './host.js';
import type { Methods, Parts } from './search.js';

/** A search as the protocol sees it. A request is the JSON of `[method, input]`. */
export interface Endpoint {
  methods: Methods;
  /** Gives the result as JSON. For a job that is `false` until `advance` has been called often enough. */
  ask(request: string, handles: ArrayLike<unknown>): string;
  /** Gives the result itself, to become a handle. */
  fetch(request: string, handles: ArrayLike<unknown>): unknown;
}

type Method = (input: never, handles: unknown[]) => unknown;

interface SearchRegistry {
  open(id: number, isWorker: boolean): Endpoint;
  ask(id: number, request: string): string | undefined;
  close(id: number): void;
}

/** What stays in a thread from one look-up to the next. It holds nothing of the program's. */
export function createSearchRegistry(host: Host, parts: Parts, limits: Limits, transferKey: string): void {
  // Weak, so that what an endpoint keeps goes with its handle, even if V8 keeps this context after we are killed.
  const endpoints = new Map<number, WeakRef<Endpoint>>();
  /** For an evaluation that must have no side effects, since V8 counts `deref` as one. */
  const exposed = new Map<number, Methods>();

  const registry: SearchRegistry = {
    open(id, isWorker) {
      const methods = parts.createSearch(host, parts, limits, isWorker) as Methods;
      let job: Job | undefined;
      const endpointMethods: EndpointMethods = {
        advance(): boolean {
          const end = Date.now() + limits.sliceMs;
          while (job && Date.now() < end) if (job.next().done) job = undefined;
          return job === undefined;
        },
        run: (code: string): void => void host.run(code),
        expose: (): void => void exposed.set(id, methods),
        publish: (): boolean => Reflect.set(host.load('node:inspector'), `${transferKey}.${id}`, endpoint),
        withdraw: (): boolean => Reflect.deleteProperty(host.load('node:inspector'), `${transferKey}.${id}`),
      };
      const all = Object.assign(methods, endpointMethods) as unknown as Record<string, Method>;
      const endpoint: Endpoint = {
        methods,
        fetch(request, handles) {
          const [method, input] = JSON.parse(request) as [string, never];
          methods.extendKeepAlive(limits.keepAliveMs);
          return all[method]?.(input, Array.prototype.slice.call(handles));
        },
        ask(request, handles) {
          const result = endpoint.fetch(request, handles);
          if (typeof (result as Job | undefined)?.next !== 'function') return JSON.stringify(result ?? null);
          job = result as Job;
          return JSON.stringify(endpointMethods.advance());
        },
      };
      endpoints.set(id, new WeakRef(endpoint));
      return endpoint;
    },
    ask: (id, request) => endpoints.get(id)?.deref()?.ask(request, []),
    close(id) {
      endpoints.get(id)?.deref()?.methods.close();
      exposed.delete(id);
      endpoints.delete(id);
    },
  };
  // For code that is evaluated in this context, where a handle from the program's context is no use.
  Object.assign(globalThis, { registry, exposed });
}

/** The methods that an endpoint adds to those of its search. */
export interface EndpointMethods {
  /** Runs the current job for one slice. Gives whether it has finished. */
  advance(): boolean;
  /** Runs more of our code in our context. */
  run(code: string): void;
  /** Lists the search in its context's `exposed`. */
  expose(): void;
  /** Leaves the endpoint where another context can pick it up: see `TRANSFER_KEY`. */
  publish(): boolean;
  withdraw(): boolean;
}
