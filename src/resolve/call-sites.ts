/** The methods of V8's call sites that are used here. */
export interface CallSite {
  getFunctionName(): string | null;
  getLineNumber(): number | null;
  getMethodName(): string | null;
  getPosition(): number;
  getScriptHash(): string | null;
  getScriptNameOrSourceURL(): string | null | undefined;
  isAsync(): boolean;
  isConstructor(): boolean;
}

/** One of autoname's functions that the program has called, and that is still on the stack. */
export type Entry = (...args: never[]) => unknown;

export interface Realm {
  Error: ErrorConstructor;
  Object: ObjectConstructor;
}

/**
 * The call sites below `entry`, inner to outer. `realm` is a context of our own, so that the program's
 * `Error` is never touched. This also runs inside a remote target, so it uses nothing but its arguments.
 */
export function callSitesIn(realm: Realm, limit: number, entry?: Entry): CallSite[] {
  realm.Error.prepareStackTrace ??= (_error, sites) => sites;
  realm.Error.stackTraceLimit = limit;
  const holder: { stack?: unknown } = new realm.Object();
  realm.Error.captureStackTrace(holder, entry);
  // While some other stack is being formatted, V8 gives text.
  return typeof holder.stack === 'object' ? (holder.stack as CallSite[]) : [];
}
