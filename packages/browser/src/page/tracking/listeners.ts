import { listen } from '../originals.ts';
import { prototypeOf, wrapMethod } from '../wrap.ts';
import { type Description, ledger, type Resource, type Tracked, track } from './ledger.ts';
import { idOf, isPartOfPage, nameOf } from './targets.ts';

/** The run in which each target got its first listener. Nothing sees a target being made, so that is its age. */
const births = new WeakMap<object, number>();
const BETWEEN_RUNS = 0;
/** Each call of `matchMedia` makes a new list, and the page keeps every list that has a listener. */
const ALL_MEDIA_QUERIES = -1;
const EXIT_EVENTS = new Set(['pagehide', 'unload']);

const attached = new WeakMap<object, Map<string, WeakMap<object, Listener>>>();
const exitListeners = new Set<Listener>();

const { removeEventListener } = EventTarget.prototype;

const captures = (options: unknown): boolean =>
  Boolean(typeof options === 'object' ? (options as EventListenerOptions | null)?.capture : options);

function listenersOf(target: object, event: string, capture: boolean): WeakMap<object, Listener> {
  const byEvent = attached.get(target) ?? new Map<string, WeakMap<object, Listener>>();
  const key = `${capture} ${event}`;
  if (!byEvent.has(key)) attached.set(target, byEvent.set(key, new WeakMap()));
  return byEvent.get(key) as WeakMap<object, Listener>;
}

class Listener implements Tracked {
  resource: Resource | undefined;
  readonly #target: WeakRef<EventTarget>;
  readonly #callback: WeakRef<EventListener>;
  readonly #source: NonNullable<Description['source']>;
  readonly #ownListeners: (() => void)[] = [];
  isRemoved = false;

  constructor(
    target: EventTarget,
    readonly event: string,
    callback: EventListener,
    readonly capture: boolean,
    isLasting: boolean,
  ) {
    this.#target = new WeakRef(target);
    this.#callback = new WeakRef(callback);
    const id = target instanceof MediaQueryList ? ALL_MEDIA_QUERIES : idOf(target);
    this.#source = { id, name: nameOf(target), isLasting };
  }

  /** The browser removes a listener by itself after `once`, and when its signal aborts. */
  endsWith(target: EventTarget, event: string): void {
    const weak = new WeakRef(target);
    const end = (): void => this.removed();
    const { capture } = this;
    listen(target, event, end, { once: true, passive: true, capture });
    this.#ownListeners.push(removerOf(weak, event, end, capture));
  }

  removed(): void {
    this.isRemoved = true;
    this.resource?.closed();
    exitListeners.delete(this);
    for (const remove of this.#ownListeners.splice(0)) remove();
  }

  isOpen(): boolean {
    const target = this.#target.deref();
    return !this.isRemoved && target !== undefined && !(target instanceof Node && !target.isConnected);
  }

  describe(): Description {
    const source = this.#source;
    const fix = 'call removeEventListener() with the same function when you are done with it';
    return { kind: 'listener', className: 'Listener', event: this.event, source, detail: `on ${source.name}`, fix };
  }

  release(): void {
    const [target, callback] = [this.#target.deref(), this.#callback.deref()];
    if (target && callback) removeEventListener.call(target, this.event, callback, this.capture);
    this.removed();
  }
}

/** Made apart from the target's own variable, which a closure would otherwise keep alive. */
const removerOf = (target: WeakRef<EventTarget>, event: string, callback: () => void, capture: boolean) => () => {
  const alive = target.deref();
  if (alive) removeEventListener.call(alive, event, callback, capture);
};

function adding(target: unknown, [type, callback, options]: unknown[]): void {
  if (!(target instanceof EventTarget) || Object(callback) !== callback || typeof type !== 'string') return;
  const run = ledger.run?.number ?? BETWEEN_RUNS;
  if (!births.has(target)) births.set(target, run);
  const isLasting = births.get(target) !== run || isPartOfPage(target) || target instanceof MediaQueryList;
  // A framework puts many listeners on each new element, and they all go with it.
  if (!isLasting && target instanceof Node) return;
  const { once, signal } = Object(options) as AddEventListenerOptions;
  const listeners = listenersOf(target, type, captures(options));
  if (signal?.aborted || listeners.get(callback as object)?.isRemoved === false) return;
  const listener = new Listener(target, type, callback as EventListener, captures(options), isLasting);
  listeners.set(callback as object, listener);
  listener.resource = track(listener);
  if (target === window && EXIT_EVENTS.has(type)) exitListeners.add(listener);
  if (once) listener.endsWith(target, type);
  if (signal instanceof AbortSignal) listener.endsWith(signal, 'abort');
}

function removing(target: unknown, [type, callback, options]: unknown[]): void {
  attached
    .get(target as object)
    ?.get(`${captures(options)} ${String(type)}`)
    ?.get(callback as object)
    ?.removed();
}

/** Whether code is waiting for the page to close, as a queue does that is flushed then. */
export const hasExitListener = (): boolean => exitListeners.size > 0;

export function trackListeners(): void {
  const follow = (holder: object | undefined, name: string, note: typeof adding, event?: string): void =>
    wrapMethod(holder, name, (receiver, args, proceed) => {
      note(holder === window ? window : (receiver ?? window), event ? [event, args[0]] : args);
      return proceed();
    });
  // Vitest has given the window methods of its own, which call copies that it took of the prototype's.
  for (const holder of [EventTarget.prototype, ...(Object.hasOwn(window, 'addEventListener') ? [window] : [])]) {
    follow(holder, 'addEventListener', adding);
    follow(holder, 'removeEventListener', removing);
  }
  follow(prototypeOf('MediaQueryList'), 'addListener', adding, 'change');
  follow(prototypeOf('MediaQueryList'), 'removeListener', removing, 'change');
}
