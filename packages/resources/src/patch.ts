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

/** Runs a wrapper for a call that came in at `entry`. `self` is the receiver, or `new.target` for a class. */
type Enter = (entry: AnyFunction, self: unknown, args: unknown[]) => unknown;

/**
 * Every wrapper made here. When one patch wraps another, both must cut their stacks at the function
 * that the user called.
 */
const wrappers = new WeakMap<object, Enter>();

export function isWrapper(value: object): boolean {
  return wrappers.has(value);
}

/** Whether it is a mock function or a spy. */
export function isMock(value: unknown): boolean {
  return typeof value === 'function' && ('mock' in value || 'callCount' in value);
}

function enteredAt(entry: AnyFunction, enter: Enter): AnyFunction {
  return function (this: unknown, ...args) {
    return enter(entry, this, args);
  };
}

/** The wrapper has the original's name, length and other properties, `util.promisify.custom` among them. */
export function wrap<Receiver>(original: AnyFunction, intercept: Interceptor<Receiver>): AnyFunction {
  const beneath = wrappers.get(original);
  const enter: Enter = (entry, self, args) =>
    intercept(new Call(entry, beneath ? enteredAt(entry, beneath) : original, self as Receiver, args));
  function wrapper(this: Receiver, ...args: unknown[]): unknown {
    return enter(wrapper, this, args);
  }
  for (const key of Reflect.ownKeys(original)) {
    if (key === 'prototype' || key === 'arguments' || key === 'caller') continue;
    Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key) as PropertyDescriptor);
  }
  wrappers.set(wrapper, enter);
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
  const beneath = wrappers.get(original);
  const enter: Enter = (entry, newTarget, args) => {
    const target = (newTarget === proxy ? original : newTarget) as Class;
    const build = (...given: unknown[]) =>
      beneath ? beneath(entry, target, given) : Reflect.construct(original, given, target);
    return intercept(new Call(entry, build, undefined, args));
  };
  const construct = (_: Class, args: unknown[], newTarget: object): object =>
    enter(construct, newTarget, args) as object;
  const proxy = new Proxy(original, { construct });
  replace(original.prototype, 'constructor', proxy);
  wrappers.set(proxy, enter);
  return proxy;
}

/** Finds the real method behind a spy, by looking further up the prototype chain. */
export function methodBehindSpy(object: object, name: string): AnyFunction {
  for (let link: object | null = object; link; link = Object.getPrototypeOf(link)) {
    const method: unknown = Reflect.get(link, name, object);
    if (typeof method === 'function' && !isMock(method)) return method as AnyFunction;
  }
  return Reflect.get(object, name);
}
