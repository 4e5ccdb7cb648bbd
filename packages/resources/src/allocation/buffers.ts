import type { RawFrame } from '@leaktight/model';
import { findMaker } from '../maker.ts';
import { type AnyFunction, type Call, replace, wrap, wrapClass } from '../patch.ts';
import { isTracking, requestBy } from '../tracking.ts';
import { untracked } from '../untracked.ts';
import { allows } from './gate.ts';

interface Allocation {
  size: number;
  number: number;
  frames: RawFrame[];
}

interface Interception {
  collected: FinalizationRegistry<Allocation>;
  allocations: WeakMap<object, Allocation>;
  realms: WeakSet<object>;
  undo: (() => void)[];
}

let active: Interception | undefined;

function lengthOf(source: unknown): number {
  const length = (source as ArrayLike<unknown> | undefined)?.length;
  return typeof length === 'number' ? length : 0;
}

const firstArgument = ([size]: unknown[]) => (typeof size === 'number' && size >= 0 ? size : undefined);

/** How many bytes each function allocates. Undefined when the call only makes a view, or will throw. */
const BUFFER_SIZES: Record<string, (args: unknown[]) => number | undefined> = {
  alloc: firstArgument,
  allocUnsafe: firstArgument,
  allocUnsafeSlow: firstArgument,
  concat: ([list, total]) =>
    Array.isArray(list) ? (firstArgument([total]) ?? list.reduce((sum, part) => sum + lengthOf(part), 0)) : undefined,
  from([source, encoding]) {
    if (typeof source === 'string') return Buffer.byteLength(source, encoding as BufferEncoding);
    return Array.isArray(source) || ArrayBuffer.isView(source) ? lengthOf(source) : undefined;
  },
};

function allocate(call: Call, size: number | undefined, resized?: object): object {
  const interception = active;
  const maker = interception && size !== undefined && isTracking() ? findMaker(call.entry, {}) : undefined;
  if (!interception || !maker || size === undefined) return call.proceed();
  const { refused, number, frames } = requestBy(maker, 'buffer', undefined, size, resized && 'realloc');
  if (refused) throw new RangeError('Array buffer allocation failed');
  const result = call.proceed<object>();
  const allocation = (resized && interception.allocations.get(resized)) ?? { size, number, frames };
  if (resized) interception.collected.unregister(allocation);
  // `transfer` returns the new buffer, and `resize` nothing.
  const buffer = result ?? resized;
  interception.allocations.set(buffer, Object.assign(allocation, { size, number, frames }));
  interception.collected.register(buffer, allocation, allocation);
  return result;
}

function swap(interception: Interception, holder: object, key: string, make: (original: AnyFunction) => unknown): void {
  const original = Reflect.get(holder, key);
  if (typeof original !== 'function') return;
  const replacement = make(original);
  replace(holder, key, replacement);
  interception.undo.push(() => Reflect.get(holder, key) === replacement && replace(holder, key, original));
}

function startInterception(): Interception {
  const interception: Interception = {
    collected: new FinalizationRegistry((allocation) => {
      if (active === interception) allows({ op: 'free', kind: 'buffer', ...allocation });
    }),
    allocations: new WeakMap(),
    realms: new WeakSet(),
    undo: [],
  };
  for (const [name, sizeOf] of Object.entries(BUFFER_SIZES)) {
    swap(interception, Buffer, name, (original) =>
      wrap(original, (call) =>
        allocate(
          call,
          untracked(() => sizeOf(call.args)),
        ),
      ),
    );
  }
  return interception;
}

/** Lasts until `stopInterceptingBuffers`, so code runs at full speed when no hook is set. */
export function interceptBuffers(realm: typeof globalThis): void {
  active ??= startInterception();
  const interception = active;
  if (interception.realms.has(realm)) return;
  interception.realms.add(realm);
  const { prototype } = realm.ArrayBuffer;
  const { constructor: original } = prototype;
  interception.undo.push(() => replace(prototype, 'constructor', original));
  swap(interception, realm, 'ArrayBuffer', () =>
    wrapClass(realm.ArrayBuffer, (call) => allocate(call, firstArgument([call.args[0] ?? 0]))),
  );
  if (interception.realms.has(prototype)) return;
  interception.realms.add(prototype);
  for (const name of ['resize', 'transfer', 'transferToFixedLength']) {
    swap(interception, prototype, name, (method) =>
      wrap<ArrayBuffer>(method, (call) =>
        allocate(call, firstArgument([call.args[0] ?? call.receiver.byteLength]), call.receiver),
      ),
    );
  }
}

export function stopInterceptingBuffers(): void {
  for (const undo of active?.undo.reverse() ?? []) undo();
  active = undefined;
}
