import type { HeapAccount } from '@leaktight/known';
import { announceRelease, hasGate } from '../allocation/gate.ts';
import { outOfMemory } from '../allocation/refusal.ts';
import { Attachment, idOf, type Source } from '../attachment.ts';
import { callSites } from '../call-sites.ts';
import { atEndOfBatch, countDeferred } from '../deferred.ts';
import { currentEpoch } from '../epoch.ts';
import { isClosedHandle } from '../handles/handle.ts';
import { findMakerCheaply } from '../hot-loops.ts';
import { findMaker } from '../maker.ts';
import type { Call } from '../patch.ts';
import type { Request, ResourceState } from '../resource.ts';
import { attachedToOwn, deferredOrigin, type Origin, originOf, requestBy } from '../tracking.ts';
import { type Addition, type EventName, type ListenerList, listOf, listsOf, type SourceType } from './listener-list.ts';

const PIPE_DEPTH = 5;
/** These sources outlive every test, so garbage collection never removes their listeners. */
const PERMANENT_SOURCES = new Set(['process', 'window', 'document', '<html>', '<head>', '<body>']);

export class Listener extends Attachment {
  readonly kind = 'listener';
  readonly className = 'Listener';
  override readonly mayBeCollected = !PERMANENT_SOURCES.has(this.source.name);
  override readonly heapAccount: HeapAccount | undefined;
  readonly event: EventName;
  isRemoved = false;
  readonly #list: ListenerList;
  readonly #listener: WeakRef<object>;

  constructor(
    request: Request,
    source: Source,
    list: ListenerList,
    listener: object,
    /** The class of the stream whose `pipe` added it. */
    readonly pipedFrom: string | undefined,
  ) {
    super(request, source, String(list.event));
    this.heapAccount = list.type.heapAccount;
    this.event = list.event;
    this.#list = list;
    this.#listener = new WeakRef(listener);
  }

  /** Tells the allocation hook about the listeners that a call is about to remove: all of them, or the last match. */
  static removing(source: object, event: unknown, listener?: unknown): void {
    const lists = listsOf(source).filter((list) => event === undefined || list.event === event);
    const matches = (lists.flatMap(({ records }) => records) as Listener[]).filter((record) => {
      const held = record.thing() as { listener?: unknown } | undefined;
      return (!listener || held === listener || held?.listener === listener) && record.state() === 'open';
    });
    for (const record of listener ? matches.slice(-1) : matches) {
      const held = record.thing() as { listener?: unknown };
      announceRelease(record, held.listener ?? held);
      record.isRemoved = true;
    }
  }

  state(): ResourceState {
    if (this.isRemoved) return 'closed';
    const source = this.#list.source.deref();
    if (!source || this.#list.type.isGone(source)) this.isRemoved = true;
    else this.#list.refresh();
    return this.isRemoved ? 'closed' : 'open';
  }

  /** Whether its source is a server, process, worker or the like that has been closed. It may yet be opened again. */
  isOnClosedSource(): boolean {
    const source = this.#list.source.deref();
    if (!source) return true;
    // Getters are the user's code, and must not run.
    const isSet = (flag: string): boolean => Object.getOwnPropertyDescriptor(source, flag)?.value === true;
    return isClosedHandle(source) || isSet('closed') || isSet('destroyed');
  }

  describe(): string {
    return `'${String(this.event)}' on ${this.source.name}`;
  }

  fix(): string {
    const from = this.pipedFrom;
    if (from)
      return `unpipe() the ${from} from this ${this.source.name}, or close the ${from}, when you are done with it`;
    return `remove it with ${this.#list.type.remover}() when it is no longer needed`;
  }

  override thing(): object | undefined {
    return this.#listener.deref();
  }

  release(): void {
    const source = this.#list.source.deref();
    const listener = this.#listener.deref();
    if (source && listener) this.#list.type.remove(source, this.event, listener);
    this.isRemoved = true;
  }
}

class AddedListener implements Addition {
  constructor(
    readonly listener: object,
    readonly origin: Origin,
    readonly source: object,
    readonly born: number,
    readonly pipedFrom: string | undefined,
  ) {}

  toRecord(list: ListenerList): Listener {
    const source = { id: idOf(list.type.keptBy ?? this.source), name: list.type.nameOf(this.source), born: this.born };
    return new Listener(this.origin.request, source, list, this.listener, this.pipedFrom);
  }
}

function pipingClass({ entry }: Call): string | undefined {
  const pipe = callSites(PIPE_DEPTH, entry).find((site) => /(^|\.)pipe$/.test(site.getFunctionName() ?? ''));
  return pipe && (pipe.getTypeName() ?? 'stream');
}

/** `once` adds a wrapper, which has the user's function in this field. */
function unwrapped(listener: object): unknown {
  return (typeof listener === 'function' && (listener as { listener?: unknown }).listener) || listener;
}

/** Runs a call that adds `args[1]` as a listener for `args[0]`. */
export function addListener(call: Call, type: SourceType, source: object, born: number, args = call.args): unknown {
  const name = args[0];
  const listener = args[1];
  if (typeof name !== 'string' && typeof name !== 'symbol') return call.proceed();
  const isYoung = born === currentEpoch();
  if (isYoung) attachedToOwn(String(name));
  const isObject = typeof listener === 'function' || (typeof listener === 'object' && listener !== null);
  if (!isObject || (isYoung && !hasGate())) return call.proceed();
  const { entry } = call;
  const sourceId = idOf(source);
  // An allocation hook is shown every call, each with its own stack.
  const maker = hasGate()
    ? findMaker(entry, isYoung ? type.youngRule : type.rule)
    : findMakerCheaply({ entry, callback: unwrapped(listener), source: sourceId, detail: name }, type.rule);
  if (!maker) return call.proceed();
  const origin = maker.reused ? deferredOrigin(maker) : originOf(requestBy(maker, 'listener'));
  if (origin.request.refused) throw outOfMemory('a listener');
  const list = listOf(type, source, sourceId, name);
  if (!list.hasAdditions) list.beforeAdding(source);
  const result = call.proceed();
  if (maker.reused && !list.hasAdditions) recordAtEndOfBatch(list);
  list.added(new AddedListener(listener, origin, source, born, name === 'unpipe' ? pipingClass(call) : undefined));
  if (maker.reused) countDeferred();
  else list.recordAdditions();
  return result;
}

function recordAtEndOfBatch(list: ListenerList): void {
  atEndOfBatch(() => list.recordAdditions());
}
