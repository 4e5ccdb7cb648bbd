import type { HeapAccount } from '@leaktight/known';
import { announceRelease, hasGate } from '../allocation/gate.ts';
import { outOfMemory } from '../allocation/refusal.ts';
import { Attachment, idOf, knownIdOf } from '../attachment.ts';
import { callSites } from '../call-sites.ts';
import { currentEpoch } from '../epoch.ts';
import type { CallerRule } from '../maker.ts';
import type { Call } from '../patch.ts';
import type { Request, ResourceState } from '../resource.ts';
import { attachedToOwn, request, track } from '../tracking.ts';

export type EventName = string | symbol;

/** How to read one family of event sources. Reading their lists sees every way a listener can go. */
export interface SourceType {
  /** For a source that is older than the test. */
  rule: CallerRule;
  /** For a newer one, whose listeners only an allocation hook wants to see. */
  youngRule: CallerRule;
  remover: string;
  listeners(source: object, event: EventName): readonly unknown[];
  remove(source: object, event: EventName, listener: object): void;
  nameOf(source: object): string;
  /** Whether the source itself is finished with, and its listeners with it. */
  isGone(source: object): boolean;
  /** Set where all such sources are kept for as long as they have listeners, so that they count as one. */
  keptBy?: object;
  heapAccount?: HeapAccount | undefined;
}

/** Each look at a list reads all of it. A leak is plain long before this. */
const LONGEST_LIST = 20_000;
const PIPE_DEPTH = 5;

/** By source and function, because an emitter can hold one function many times. */
const attached = new Map<string, Listener[]>();

export function forgetListeners(): void {
  attached.clear();
}

function copiesOf(listener: unknown, listeners: readonly unknown[]): number {
  let copies = 0;
  for (const candidate of listeners) if (candidate === listener) copies++;
  return copies;
}

export class Listener extends Attachment {
  readonly kind = 'listener';
  readonly className = 'Listener';
  override readonly mayBeCollected = true;
  override readonly heapAccount: HeapAccount | undefined;
  /** The class of the stream whose `pipe` added it. */
  pipedFrom: string | undefined;
  readonly #type: SourceType;
  readonly #source: WeakRef<object>;
  readonly #listener: WeakRef<object>;
  readonly #key: string;
  /** Which copy of the function it is on this event, from 1. */
  readonly #copy: number;
  #removed = false;

  constructor(
    request: Request,
    type: SourceType,
    source: object,
    born: number,
    readonly event: EventName,
    listener: object,
    copy: number,
  ) {
    super(request, { id: idOf(type.keptBy ?? source), name: type.nameOf(source), born }, String(event));
    this.heapAccount = type.heapAccount;
    this.#type = type;
    this.#source = new WeakRef(source);
    this.#listener = new WeakRef(listener);
    this.#key = `${idOf(source)} ${idOf(listener)} ${String(event)}`;
    this.#copy = copy;
    for (const earlier of attached.get(this.#key) ?? []) if (earlier.#copy >= copy) earlier.#end();
    attached.set(this.#key, [...(attached.get(this.#key) ?? []), this]);
  }

  /** Tells the allocation hook about the listeners that a call is about to remove: all of them, or the last match. */
  static removing(source: object, event: unknown, listener?: unknown): void {
    const sourceId = knownIdOf(source);
    if (sourceId === undefined) return;
    const matches = [...attached.values()].flat().filter((record) => {
      if (record.source.id !== sourceId || (event !== undefined && record.event !== event)) return false;
      const held = record.#listener.deref() as { listener?: unknown } | undefined;
      return (!listener || held === listener || held?.listener === listener) && record.state() === 'open';
    });
    for (const record of listener ? matches.slice(-1) : matches) {
      const held = record.#listener.deref() as { listener?: unknown };
      announceRelease(record, held.listener ?? held);
      record.#end();
    }
  }

  #end(): void {
    this.#removed = true;
    const others = attached.get(this.#key)?.filter((record) => record !== this) ?? [];
    if (others.length > 0) attached.set(this.#key, others);
    else attached.delete(this.#key);
  }

  state(): ResourceState {
    if (this.#removed) return 'closed';
    const source = this.#source.deref();
    const listener = this.#listener.deref();
    const isLive = source && listener && !this.#type.isGone(source);
    if (isLive && copiesOf(listener, this.#type.listeners(source, this.event)) >= this.#copy) return 'open';
    this.#end();
    return 'closed';
  }

  describe(): string {
    return `'${String(this.event)}' on ${this.source.name}`;
  }

  fix(): string {
    const from = this.pipedFrom;
    if (from)
      return `unpipe() the ${from} from this ${this.source.name}, or close the ${from}, when you are done with it`;
    return `remove it with ${this.#type.remover}() when it is no longer needed`;
  }

  override thing(): unknown {
    return this.#listener.deref();
  }

  release(): void {
    const source = this.#source.deref();
    const listener = this.#listener.deref();
    if (source && listener) this.#type.remove(source, this.event, listener);
  }
}

function pipingClass({ entry }: Call): string | undefined {
  const pipe = callSites(PIPE_DEPTH, entry).find((site) => /(^|\.)pipe$/.test(site.getFunctionName() ?? ''));
  return pipe && (pipe.getTypeName() ?? 'stream');
}

/** Runs a call that adds `args[1]` as a listener for `args[0]`. */
export function addListener(call: Call, type: SourceType, source: object, born: number, args = call.args): unknown {
  const [name, listener] = args;
  const isYoung = born === currentEpoch();
  if (isYoung && (typeof name === 'string' || typeof name === 'symbol')) attachedToOwn(String(name));
  if (isYoung && !hasGate()) return call.proceed();
  const isObject = typeof listener === 'function' || (typeof listener === 'object' && listener !== null);
  if (!isObject || (typeof name !== 'string' && typeof name !== 'symbol')) return call.proceed();
  const before = type.listeners(source, name);
  const asked =
    before.length < LONGEST_LIST ? request('listener', call.entry, isYoung ? type.youngRule : type.rule) : undefined;
  if (!asked) return call.proceed();
  if (asked.refused) throw outOfMemory('a listener');
  const copiesBefore = copiesOf(listener, before);
  const result = call.proceed();
  const copies = copiesOf(listener, type.listeners(source, name));
  if (copies <= copiesBefore) return result;
  const record = new Listener(asked, type, source, born, name, listener, copies);
  if (name === 'unpipe') record.pipedFrom = pipingClass(call);
  track(record, asked);
  return result;
}
