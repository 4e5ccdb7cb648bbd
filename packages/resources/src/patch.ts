// biome-ignore lint/suspicious/noExplicitAny: patched functions have every signature
export type AnyFunction = (...args: any[]) => any;

/** One call of a patched function. */
export class Call<Receiver = unknown> {
  constructor(
    /** The function the caller called. Stacks are cut here. */
    readonly entry: AnyFunction,
    readonly original: AnyFunction,
    readonly receiver: Receiver,
    readonly args: unknown[],
  ) {}

  proceed<Result = unknown>(): Result {
    return Reflect.apply(this.original, this.receiver, this.args);
  }
}

export type Interceptor<Receiver = unknown> = (call: Call<Receiver>) => unknown;

const wrappers = new WeakSet<object>();

export function isWrapper(value: object): boolean {
  return wrappers.has(value);
}

/** Whether it is a mock function or a spy. */
export function isMock(value: unknown): boolean {
  return typeof value === 'function' && ('mock' in value || 'callCount' in value);
}

/** The wrapper has the original's name, length and other properties, `util.promisify.custom` among them. */
export function wrap<Receiver>(original: AnyFunction, intercept: Interceptor<Receiver>): AnyFunction {
  function wrapper(this: Receiver, ...args: unknown[]): unknown {
    return intercept(new Call(wrapper, original, this, args));
  }
  for (const key of Reflect.ownKeys(original)) {
    if (key === 'prototype' || key === 'arguments' || key === 'caller') continue;
    Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key) as PropertyDescriptor);
  }
  wrappers.add(wrapper);
  return wrapper;
}

/** Changes a property's value and keeps its attributes. */
export function replace(holder: object, key: PropertyKey, value: unknown): void {
  const own = Object.getOwnPropertyDescriptor(holder, key);
  if (!own) Reflect.defineProperty(holder, key, { value, writable: true, configurable: true });
  else if ('value' in own) Reflect.defineProperty(holder, key, { ...own, value });
  else Reflect.set(holder, key, value);
}

/** Patches a method. Aliases that were the same function, such as `on` and `addListener`, stay the same. */
export function patch<Receiver>(holder: object, keys: string | PropertyKey[], intercept: Interceptor<Receiver>): void {
  const made = new Map<unknown, AnyFunction>();
  for (const key of [keys].flat()) {
    const original = Reflect.get(holder, key);
    if (typeof original !== 'function') continue;
    const wrapper = made.get(original) ?? wrap(original, intercept);
    made.set(original, wrapper);
    replace(holder, key, wrapper);
  }
}

/** Intercepts `new`. Subclasses, statics, `instanceof` and `instance.constructor` work as before. */
export function wrapClass<Class extends abstract new (...args: never[]) => object>(
  original: Class,
  intercept: (call: Call) => object,
): Class {
  function construct(target: Class, args: unknown[], newTarget: object): object {
    const build = (...given: unknown[]) =>
      Reflect.construct(target, given, newTarget === proxy ? target : (newTarget as Class));
    return intercept(new Call(construct, build, undefined, args));
  }
  const proxy = new Proxy(original, { construct });
  replace(original.prototype, 'constructor', proxy);
  wrappers.add(proxy);
  return proxy;
}
