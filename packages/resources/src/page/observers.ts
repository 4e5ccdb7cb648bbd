import type { HeapAccount } from '@leaktight/known';
import { idOf, knownIdOf } from '../attachment.ts';
import { isProjectFrame } from '../maker.ts';
import { type Call, isMock, isWrapper, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { track, unhookedRequest } from '../tracking.ts';
import { type DomTarget, heapAccountOf, isFixture, nameOf } from './page.ts';

interface Observer {
  disconnect(): void;
  unobserve?(target: object): void;
}

const CLASSES = ['MutationObserver', 'ResizeObserver', 'IntersectionObserver'];

/** What each observer observes, by the target's id. */
const observed = new WeakMap<object, Map<number, ObservedNode>>();

/** One observer's observation of one node. It ends when the node leaves the page. */
class ObservedNode extends Resource {
  readonly kind = 'observer';
  override readonly needsRepeating: boolean;
  override readonly heapAccount: HeapAccount | undefined;
  readonly #observer: WeakRef<Observer>;
  readonly #target: WeakRef<DomTarget>;
  readonly #targetName: string;
  /**
   * Only an explicit stop sets this. A stand-in may be collected while it observes, but a browser's
   * observer would not be.
   */
  ended = false;

  constructor(
    request: Request,
    readonly className: string,
    observer: Observer,
    target: DomTarget,
  ) {
    super(request);
    this.needsRepeating = !(isFixture(target) && request.frames.slice(0, 1).some(isProjectFrame));
    this.heapAccount = heapAccountOf('observer', className, target);
    this.#observer = new WeakRef(observer);
    this.#target = new WeakRef(target);
    this.#targetName = nameOf(target);
  }

  state(): ResourceState {
    return !this.ended && this.#target.deref()?.isConnected ? 'open' : 'closed';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `observing ${this.#targetName}`;
  }

  fix(): string {
    return 'call its disconnect() when you are done with it, as in the clean-up of the effect that observed';
  }

  override thing(): unknown {
    return this.#observer.deref();
  }

  release(): void {
    this.#observer.deref()?.disconnect();
    this.ended = true;
  }
}

function observe(className: string, call: Call<Observer>): unknown {
  const result = call.proceed();
  const observer = call.receiver;
  const target = call.args[0] as DomTarget | undefined;
  // If a test has replaced `disconnect` or `unobserve`, the end would not be seen, so do not track
  // the observer.
  const isStoppable = [observer.disconnect, observer.unobserve].every((stop) => !stop || isWrapper(stop));
  if (!isStoppable || target?.nodeType === undefined || observed.get(observer)?.has(idOf(target))) return result;
  const request = unhookedRequest(call.entry);
  if (!request) return result;
  const record = new ObservedNode(request, className, observer, target);
  observed.set(observer, (observed.get(observer) ?? new Map()).set(idOf(target), record));
  track(record, request);
  return result;
}

function disconnect(call: Call<Observer>): unknown {
  for (const record of observed.get(call.receiver)?.values() ?? []) record.ended = true;
  observed.delete(call.receiver);
  return call.proceed();
}

function unobserve(call: Call<Observer>): unknown {
  const targets = observed.get(call.receiver);
  const id = knownIdOf(call.args[0] as object) ?? 0;
  const record = targets?.get(id);
  if (record) record.ended = true;
  targets?.delete(id);
  return call.proceed();
}

const followed = new WeakSet<object>();

/** Patches the observer classes, including a polyfill or stand-in from a set-up file. Mock functions are left alone. */
export function trackObservers(realm: object): void {
  for (const className of CLASSES) {
    const prototype = Reflect.get(realm, className)?.prototype;
    if (!prototype || followed.has(prototype)) continue;
    followed.add(prototype);
    const methods = [prototype.observe, prototype.disconnect];
    if (methods.some((method) => typeof method !== 'function' || isWrapper(method))) continue;
    if ([...methods, prototype.unobserve].some(isMock)) continue;
    patch<Observer>(prototype, 'observe', (call) => observe(className, call));
    patch(prototype, 'disconnect', disconnect);
    patch(prototype, 'unobserve', unobserve);
  }
}
