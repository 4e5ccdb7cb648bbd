import { type Call, patch, wrapClass } from '../patch.ts';
import { type Request, Resource, type ResourceKind, type ResourceState } from '../resource.ts';
import { track, unhookedRequest } from '../tracking.ts';

/** A class whose instances hold a system resource, but do not keep the process alive. */
export interface ClosableType<Thing extends object> {
  kind: ResourceKind;
  className: string;
  fix: string;
  /** Describes an instance from the arguments that made it. Returns undefined if the call opened nothing. */
  label(args: unknown[]): string | undefined;
  isOpen?(thing: Thing): boolean;
  /** The methods that close it. Without them it is held strongly while open, so that `isOpen` can be asked. */
  closers?: PropertyKey[];
  /** Whether the instance holds only memory, which garbage collection frees. */
  isInMemory?(label: string): boolean;
  release(thing: Thing): unknown;
}

const records = new WeakMap<object, { closed: boolean }>();

class Closable<Thing extends object> extends Resource {
  readonly kind: ResourceKind;
  readonly className: string;
  override readonly needsRepeating: boolean;
  override readonly mayBeCollected: boolean;
  readonly #type: ClosableType<Thing>;
  readonly #label: string;
  #thing: { deref(): Thing | undefined } | undefined;
  closed = false;

  constructor(request: Request, type: ClosableType<Thing>, thing: Thing, label: string) {
    super(request);
    this.kind = type.kind;
    this.className = type.className;
    this.mayBeCollected = type.isInMemory?.(label) ?? false;
    this.needsRepeating = this.mayBeCollected;
    this.#type = type;
    this.#label = label;
    this.#thing = type.closers ? new WeakRef(thing) : strongly(thing);
  }

  /** An instance that is collected while open still counts as leaked, unless it held only memory. */
  state(): ResourceState {
    const thing = this.#thing?.deref();
    this.closed ||= thing ? this.#type.isOpen?.(thing) === false : this.mayBeCollected;
    if (this.closed) this.#thing = undefined;
    return this.closed ? 'closed' : 'open';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return this.#label;
  }

  fix(): string {
    return this.#type.fix;
  }

  override thing(): unknown {
    return this.#thing?.deref();
  }

  release(): void {
    const thing = this.#thing?.deref();
    if (thing) this.#type.release(thing);
  }
}

const strongly = <Thing>(thing: Thing) => ({ deref: () => thing });

const followed = new WeakSet<object>();

function followClosers(thing: object, closers: PropertyKey[]): void {
  for (let link = Object.getPrototypeOf(thing); link && !followed.has(link); link = Object.getPrototypeOf(link)) {
    followed.add(link);
    const own = closers.filter((name) => Object.hasOwn(link, name));
    patch<object>(link, own, (call) => {
      const result = call.proceed();
      const record = records.get(call.receiver);
      if (record) record.closed = true;
      return result;
    });
  }
}

/** Returns an interceptor for a constructor or factory function. The factory may return a promise. */
export function opening<Thing extends object>(type: ClosableType<Thing>): (call: Call) => object {
  return (call) => {
    const request = unhookedRequest(call.entry);
    const made = call.proceed<Thing | Promise<Thing>>();
    const label = request && type.label(call.args);
    if (!request || label === undefined) return made;
    const opened = (thing: Thing): Thing => {
      if (type.closers) followClosers(thing, type.closers);
      const record = new Closable(request, type, thing, label);
      records.set(thing, record);
      track(record, request);
      return thing;
    };
    return made instanceof Promise ? made.then(opened) : opened(made);
  };
}

/**
 * Wraps a class of Node's. One that Node loads lazily is wrapped on first use, and one that this
 * version lacks is skipped.
 */
export function trackClass<Thing extends object>(holder: object, type: ClosableType<Thing>): void {
  const property = Object.getOwnPropertyDescriptor(holder, type.className);
  const wrap = (original: new () => object) => wrapClass(original, opening(type));
  const load = property?.get;
  let wrapped: object | undefined;
  if (load) Reflect.defineProperty(holder, type.className, { get: () => (wrapped ??= wrap(load.call(holder))) });
  else if (property) Reflect.defineProperty(holder, type.className, { value: wrap(property.value) });
}
