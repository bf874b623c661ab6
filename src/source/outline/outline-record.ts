import { AUTONAME_MODULE_MARK } from '../autoname-code.js';
import { DeferredCode, type MentionSearch } from './deferred/deferred-code.js';
import type { Skim } from './deferred/skim.js';
import {
  type Call,
  type Calls,
  contains,
  type Lookup,
  type NameUse,
  type Outline,
  type Properties,
  type PropertyWrite,
  type Range,
  type Routine,
  type Variable,
} from './model.js';
import { RoutineRecord, ScopeRecord } from './records.js';

/** What the walks have gathered so far of the facts that belong to a whole file. */
export class KnownFacts {
  readonly calls: Call[] = [];
  readonly callsByPosition = new Map<number, Call>();
  readonly awaits = new Map<number, Call | null>();
  readonly receivers = new Map<number, string>();
  readonly declarations = new Map<number, Variable>();
  readonly exports = new Map<string, string | null>();
  readonly exportedFunctions = new Map<string, number>();
  readonly freeNames: NameUse[] = [];
  readonly autonameModules: Range[] = [];
  readonly writes = new Map<string, PropertyWrite[]>();
  readonly fields = new Map<string, PropertyWrite[]>();
  readonly methods = new Map<string, Routine[]>();
  readonly passedOn = new Set<string>();
  hasHiddenWrites = false;
}

/** An outline that, like the records in it, reads the functions that an answer depends on before it gives it. */
export class OutlineRecord implements Outline {
  readonly known = new KnownFacts();
  readonly top: ScopeRecord;
  /** `null` if the whole file is read at once. */
  readonly deferred: DeferredCode | null;
  readonly reexports: Outline['reexports'] = [];
  readonly awaits = this.#byPosition(this.known.awaits);
  readonly receivers = this.#byPosition(this.known.receivers);
  readonly declarations = this.#byPosition(this.known.declarations);
  readonly calls = this.#calls();
  readonly properties = this.#properties();
  isEsModule = false;
  hasUnparsedFunction = false;
  readonly #searched = new Set<string>();

  constructor(text: string, skim: Skim | null, isStrict: boolean) {
    const range = { start: 0, end: text.length + 1 };
    this.top = new ScopeRecord('top', range, null, new RoutineRecord('top', range, isStrict));
    this.deferred = skim && new DeferredCode(text, this.top, skim);
  }

  get exports(): Map<string, string | null> {
    this.#readKey('mention', 'exports');
    return this.known.exports;
  }

  get exportedFunctions(): Map<string, number> {
    this.#readKey('mention', 'exports');
    return this.known.exportedFunctions;
  }

  get autonameModules(): Range[] {
    this.#readKey('mention', AUTONAME_MODULE_MARK);
    return this.known.autonameModules;
  }

  freeUses(name?: string): NameUse[] {
    if (name === undefined) this.deferred?.readAll();
    else this.#readKey('mention', name);
    return this.known.freeNames.filter((use) => use.name === (name ?? use.name));
  }

  /** Searches for each word once for each purpose. */
  #readKey(purpose: string, key: string, search?: (deferred: DeferredCode) => MentionSearch): void {
    const { deferred } = this;
    if (!deferred || this.#searched.has(`${purpose} ${key}`)) return;
    this.#searched.add(`${purpose} ${key}`);
    deferred.readKey(key, search?.(deferred));
  }

  #byPosition<Item>(items: Map<number, Item>): Lookup<number, Item> {
    return lookup(items, (offset) => this.deferred?.readAt(offset));
  }

  #calls(): Calls {
    const { calls, callsByPosition } = this.known;
    const listed = (): Call[] => calls.filter((call) => call.kind !== 'new' || call.arguments.length > 0);
    const isOfMethod = ({ called }: Call, key: string): boolean =>
      called.kind === 'property' && called.key === key;
    return {
      ...this.#byPosition(callsByPosition),
      all: () => {
        this.deferred?.readAll();
        return calls;
      },
      around: (offset) => {
        this.deferred?.readAt(offset);
        return calls.filter((call) => contains(call, offset));
      },
      named: (name) => {
        this.#readKey('call', name, (deferred) => ({
          isWanted: (offset) => deferred.mayBeCalled(offset + name.length),
        }));
        return listed().filter((call) => call.calleeName === name || isOfMethod(call, name));
      },
      ofMethod: (key) => {
        this.#readKey('method call', key, (deferred) => ({
          isWanted: (offset) => deferred.mayBeKey(offset) && deferred.mayBeCalled(offset + key.length),
        }));
        return listed().filter((call) => isOfMethod(call, key));
      },
    };
  }

  #properties(): Properties {
    const { known } = this;
    const readAll = (range?: Range, isDone?: () => boolean): void => this.deferred?.readAll(range, isDone);
    const readDefinitions = (key: string): void =>
      this.#readKey('definition', key, (deferred) => ({
        isWanted: (offset) => !deferred.isAfterDot(offset) || deferred.mayBeAssigned(offset),
      }));
    return {
      writes: lookup(known.writes, (key) => {
        this.deferred?.readPrefixes();
        this.#readKey('write', key, (deferred) => ({ isWanted: (offset) => deferred.mayBeAssigned(offset) }));
      }),
      fields: lookup(known.fields, readDefinitions),
      methods: lookup(known.methods, readDefinitions),
      methodsIn: (range) => {
        readAll(range);
        return [...known.methods.values()].flat().filter(({ start }) => contains(range, start));
      },
      isPassedOn: (key) => {
        this.#readKey('passing', key, () => ({ isDone: () => known.passedOn.has(key) }));
        return known.passedOn.has(key);
      },
      hasHiddenWrites: () => {
        readAll(undefined, () => known.hasHiddenWrites);
        return known.hasHiddenWrites;
      },
    };
  }
}

function lookup<Key, Item>(items: Map<Key, Item>, read: (key: Key) => void): Lookup<Key, Item> {
  const complete = (key: Key): Map<Key, Item> => {
    read(key);
    return items;
  };
  return { get: (key) => complete(key).get(key), has: (key) => complete(key).has(key) };
}
