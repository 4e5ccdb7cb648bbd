import { releasing } from '../allocation/gate.ts';
import { currentEpoch } from '../epoch.ts';
import { patch } from '../patch.ts';
import { type Request, Resource, type ResourceKind, type ResourceState } from '../resource.ts';
import { track } from '../tracking.ts';

/** How to read and close one class of object that Node holds for as long as it is open. */
export interface HandleType<Thing extends object> {
  kind: ResourceKind;
  className: string;
  fix: string;
  state(thing: Thing): ResourceState;
  keepsAlive(thing: Thing): boolean;
  /** `label` is what was known when it was made. */
  describe?(thing: Thing, label: string): string;
  release(thing: Thing): void;
}

export interface NativeHandle {
  hasRef?(): boolean;
}

export function isRefd(handle: NativeHandle | null | undefined): boolean {
  return handle?.hasRef?.() !== false;
}

/** A socket or server that is opened again gets a new record, and the old one counts as closed. */
const currentRecords = new WeakMap<object, Resource & { epoch: number }>();

class Handle<Thing extends object> extends Resource {
  readonly kind: ResourceKind;
  readonly className: string;
  readonly #type: HandleType<Thing>;
  readonly #thing: WeakRef<Thing>;
  readonly #label: string;
  readonly epoch = currentEpoch();

  constructor(request: Request, type: HandleType<Thing>, thing: Thing, label: string) {
    super(request);
    this.kind = type.kind;
    this.className = type.className;
    this.#type = type;
    this.#thing = new WeakRef(thing);
    this.#label = label;
    currentRecords.set(thing, this);
  }

  #current(): Thing | undefined {
    const thing = this.#thing.deref();
    return thing && currentRecords.get(thing) === this ? thing : undefined;
  }

  state(): ResourceState {
    const thing = this.#current();
    return thing ? this.#type.state(thing) : 'closed';
  }

  keepsAlive(): boolean {
    const thing = this.#current();
    return thing !== undefined && this.#type.keepsAlive(thing);
  }

  describe(): string {
    const thing = this.#current();
    return (thing && this.#type.describe?.(thing, this.#label)) ?? this.#label;
  }

  fix(): string {
    return this.#type.fix;
  }

  override thing(): unknown {
    return this.#current();
  }

  release(): void {
    const thing = this.#current();
    if (thing) this.#type.release(thing);
  }
}

/** Detaches `thing` from its record, which then counts as closed. */
export function disown(thing: object): void {
  currentRecords.delete(thing);
}

/** Whether it is a handle that a test or a hook opened, and that is closed now. */
export function isClosedHandle(thing: object): boolean {
  return currentRecords.get(thing)?.state() === 'closed';
}

/** Call this before `ref()` to notice reuse: a pool unrefs an idle handle, and refs it again when it hands it out. */
export function noteRef(thing: object): void {
  const record = currentRecords.get(thing);
  if (record && record.epoch !== currentEpoch() && !record.keepsAlive()) record.wasReused = true;
}

export function trackHandle<Thing extends object>(
  request: Request,
  type: HandleType<Thing>,
  thing: Thing,
  label = '',
): void {
  track(new Handle(request, type, thing, label), request, thing);
}

/** Tells the allocation hook before `method` closes its receiver. */
export function announceBefore(prototype: object, method: string): void {
  patch(prototype, method, (call) => {
    releasing(call.receiver);
    return call.proceed();
  });
}
