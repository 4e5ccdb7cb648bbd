import type { HeapAccount } from '@leaktight/known';
import { knownIdOf } from '../attachment.ts';
import { currentBatch, endBatchAtNextTick } from '../deferred.ts';
import type { CallerRule } from '../maker.ts';
import type { Resource } from '../resource.ts';
import type { Origin } from '../tracking.ts';

export type EventName = string | symbol;

/**
 * How to read one family of event sources. Reading a source's own list notices every way in which a
 * listener can be removed.
 */
export interface SourceType {
  /** For a source that is older than the test. */
  rule: CallerRule;
  /** For a source that the test made. Only an allocation hook is interested in its listeners. */
  youngRule: CallerRule;
  remover: string;
  listeners(source: object, event: EventName): readonly unknown[];
  remove(source: object, event: EventName, listener: object): void;
  nameOf(source: object): string;
  /** Whether the source was destroyed or detached, so that its listeners no longer matter. */
  isGone(source: object): boolean;
  /** Set when one object retains all such sources while they have listeners. They then count as a single source. */
  keptBy?: object;
  heapAccount?: HeapAccount | undefined;
}

/** What a list knows of a listener that has a record. */
export interface Recorded extends Resource {
  isRemoved: boolean;
  thing(): object | undefined;
}

/** A listener that was added, and has no record yet. */
export interface Addition {
  listener: object;
  origin: Origin;
  toRecord(list: ListenerList): Recorded;
}

/**
 * A list longer than this is compared with its records only once in a batch. Comparing for each
 * listener would take quadratic time.
 */
const SHORT_LIST = 32;
const FIRST_PRUNE = 64;

/** By the id of the source, then by event. */
const lists = new Map<number, Map<EventName, ListenerList>>();
let listCount = 0;
let pruneAt = FIRST_PRUNE;

export function forgetListeners(): void {
  lists.clear();
  listCount = 0;
  pruneAt = FIRST_PRUNE;
}

function forgetEmptyLists(): void {
  for (const [id, byEvent] of lists) {
    for (const [event, list] of byEvent) if (list.isEmpty && byEvent.delete(event)) listCount--;
    if (byEvent.size === 0) lists.delete(id);
  }
  pruneAt = FIRST_PRUNE + 2 * listCount;
}

export function listOf(type: SourceType, source: object, id: number, event: EventName): ListenerList {
  const known = lists.get(id)?.get(event);
  if (known) return known;
  if (listCount++ >= pruneAt) forgetEmptyLists();
  const list = new ListenerList(type, new WeakRef(source), event);
  lists.set(id, (lists.get(id) ?? new Map()).set(event, list));
  return list;
}

export function listsOf(source: object): ListenerList[] {
  return [...(lists.get(knownIdOf(source) ?? 0)?.values() ?? [])];
}

/** The records of one source's listeners for one event, kept in step with the source's own list. */
export class ListenerList {
  /** Oldest first. */
  records: Recorded[] = [];
  #additions: Addition[] = [];
  /** An emitter can hold one function many times. This counts, for each function, the copies that have no record. */
  #unrecorded: WeakMap<object, number> | undefined;
  #length = 0;
  #comparedIn: number | undefined;

  constructor(
    readonly type: SourceType,
    readonly source: WeakRef<object>,
    readonly event: EventName,
  ) {}

  get isEmpty(): boolean {
    return this.records.length === 0 && !this.hasAdditions;
  }

  get hasAdditions(): boolean {
    return this.#additions.length > 0;
  }

  /**
   * Call this before a series of additions, so that listeners which are already there are not
   * mistaken for new ones.
   */
  beforeAdding(source: object): void {
    const listeners = this.type.listeners(source, this.event);
    if (listeners.length === 0 && this.#length === 0) return;
    if (listeners.length <= SHORT_LIST || listeners.length !== this.#length) this.#compare(listeners);
  }

  added(addition: Addition): void {
    this.#additions[this.#additions.length] = addition;
  }

  /** Gives a record to each addition that is still attached. */
  recordAdditions(): void {
    if (!this.hasAdditions) return;
    const listeners = this.#read();
    const gained = listeners.length - this.#length;
    // Listeners are added at one end of the list. If its length is unchanged and no addition is at
    // an end, all were removed again.
    const [first, last] = [listeners[0], listeners.at(-1)];
    const isAtAnEnd = ({ listener }: Addition): boolean => listener === first || listener === last;
    if (gained === this.#additions.length) this.#record(this.#additions, listeners.length);
    else if (gained === 0 && !this.#additions.some(isAtAnEnd)) this.#additions = [];
    else this.#compare(listeners);
  }

  /** Marks the records whose listeners have gone. */
  refresh(): void {
    if (this.#comparedIn === currentBatch()) return;
    const listeners = this.#read();
    const isLong = listeners.length > SHORT_LIST;
    // If one listener had been removed and another added, the list would have a new last entry.
    const isUnchanged = listeners.length === this.#length && listeners.at(-1) === this.records.at(-1)?.thing();
    if (!isLong || !isUnchanged) this.#compare(listeners);
    if (!isLong) return;
    this.#comparedIn = currentBatch();
    endBatchAtNextTick();
  }

  #read(): readonly unknown[] {
    const source = this.source.deref();
    return source ? this.type.listeners(source, this.event) : [];
  }

  #compare(listeners: readonly unknown[]): void {
    const copies = new Map<unknown, number>();
    for (const listener of listeners) copies.set(listener, (copies.get(listener) ?? 0) + 1);
    const takeCopyOf = (listener: object | undefined): boolean => {
      const left = copies.get(listener) ?? 0;
      if (!listener || left === 0 || left <= (this.#unrecorded?.get(listener) ?? 0)) return false;
      copies.set(listener, left - 1);
      return true;
    };
    // An emitter removes the last copy of a function, so the oldest records are the ones that stay.
    for (const record of this.records) record.isRemoved ||= !takeCopyOf(record.thing());
    this.records = this.records.filter(({ isRemoved }) => !isRemoved);
    // If a function was added and removed repeatedly, its latest addition is the one that is still
    // attached.
    const attached = this.#additions.reverse().filter(({ listener }) => takeCopyOf(listener));
    const rest = [...copies].filter(([listener, left]) => left > 0 && Object(listener) === listener);
    this.#unrecorded = rest.length > 0 ? new WeakMap(rest as [object, number][]) : undefined;
    this.#record(attached.reverse(), listeners.length);
  }

  #record(additions: Addition[], length: number): void {
    this.#additions = [];
    this.#length = length;
    const first = this.records.length;
    for (const addition of additions) this.records.push(addition.toRecord(this));
    // A tracker may ask for a record's state at once, so tell the trackers only when the list has
    // all its records.
    for (const [at, record] of this.records.slice(first).entries()) additions[at]?.origin.track(record);
  }
}
