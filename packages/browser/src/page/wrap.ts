type Around<Receiver> = (receiver: Receiver, args: unknown[], proceed: (args?: unknown[]) => unknown) => unknown;

// A proxy keeps the name, length and properties of the function that it stands in for.
function wrapped<Receiver>(original: (...args: unknown[]) => unknown, around: Around<Receiver>) {
  return new Proxy(original, {
    apply: (target, receiver, args) => around(receiver, args, (given = args) => Reflect.apply(target, receiver, given)),
  });
}

/** Puts `around` in the place of a method. It does nothing where this browser lacks the method. */
export function wrapMethod<Receiver>(holder: Receiver | undefined, name: string, around: Around<Receiver>): void {
  const original = holder && Reflect.get(holder, name);
  if (typeof original !== 'function') return;
  const enumerable = Object.getOwnPropertyDescriptor(holder, name)?.enumerable;
  const value = wrapped(original as () => unknown, around);
  Reflect.defineProperty(holder as object, name, { value, enumerable, configurable: true, writable: true });
}

export function wrapAccessor<Receiver>(
  holder: Receiver,
  name: string,
  part: 'get' | 'set',
  around: Around<Receiver>,
): void {
  const descriptor = Object.getOwnPropertyDescriptor(holder, name);
  const original = descriptor?.[part] as (() => unknown) | undefined;
  if (original) Reflect.defineProperty(holder as object, name, { ...descriptor, [part]: wrapped(original, around) });
}

/** Puts `around` in the place of a global class's constructor. */
export function wrapConstructor<Instance extends object>(
  name: string,
  around: (args: unknown[], proceed: (args?: unknown[]) => Instance) => Instance,
): void {
  const original = Reflect.get(globalThis, name);
  if (typeof original !== 'function') return;
  const standIn: object = new Proxy(original, {
    construct: (target, args, newTarget) =>
      around(args, (given = args) => Reflect.construct(target, given, newTarget === standIn ? target : newTarget)),
  });
  Reflect.set(globalThis, name, standIn);
  Reflect.set(original.prototype, 'constructor', standIn);
}

/** The prototype of a global class that not every browser has. */
export const prototypeOf = <Instance = object>(name: string): Instance | undefined =>
  Reflect.get(globalThis, name)?.prototype;
