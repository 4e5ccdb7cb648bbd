import type { RawFrame } from '@leaktight/model';
import { patch } from '@leaktight/resources';
import type { Binding } from './bindings.ts';
import { callersFrames, type Outlet, type Reach } from './reach.ts';
import { watching } from './watch.ts';

const byDescriptor: Record<number, Outlet | undefined> = Object.create(null);
const byHandle = new WeakMap<object, Outlet>();

/**
 * The stack of the code that is opening something in a real run. It is empty for a stream, which
 * opens its file a tick later.
 */
export function openersFrames(): RawFrame[] | undefined {
  return watching()?.overseer.opened ? callersFrames() : undefined;
}

export function descriptorOpened(descriptor: number, reach: Reach, isTemporary: boolean): void {
  descriptorClosed(descriptor);
  const outlet = { ...reach, isOpen: true, isDormant: () => isTemporary };
  byDescriptor[descriptor] = outlet;
  watching()?.overseer.opened?.(outlet);
}

export function descriptorClosed(descriptor: number): void {
  const outlet = byDescriptor[descriptor];
  if (outlet) outlet.isOpen = false;
  delete byDescriptor[descriptor];
}

/**
 * Reports a new socket or child process as an outlet. Pass `frames` if the code that asked for it
 * is no longer on the stack.
 */
export function handleOpened(handle: Binding, what: string, frames?: RawFrame[]): void {
  const overseer = watching()?.overseer;
  if (!overseer?.opened || byHandle.has(handle)) return;
  const openers = frames ?? callersFrames();
  if (!openers) return;
  const reference = new WeakRef(handle);
  const outlet = { what, frames: openers, isOpen: true, isDormant: () => !reference.deref()?.hasRef() };
  byHandle.set(handle, outlet);
  overseer.opened(outlet);
}

export function followOutletCloses(prototype: object): void {
  patch<object>(prototype, 'close', (call) => {
    const outlet = byHandle.get(call.receiver);
    if (outlet) outlet.isOpen = false;
    return call.proceed();
  });
}
