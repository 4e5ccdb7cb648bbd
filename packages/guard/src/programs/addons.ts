import Module from 'node:module';
import { basename } from 'node:path';
import { anyKnown, packageOf, whoseCode } from '@leaktight/known';
import { type AnyFunction, wrapClass } from '@leaktight/resources';
import { type Binding, intercept } from '../bindings.ts';
import { callersFrames } from '../reach.ts';
import { throwIfRefused, unlessRefused, watching } from '../watch.ts';

/*
 * What an addon does cannot be seen, so every call of one counts as a step outside. Its functions are wrapped as it
 * loads. Where one cannot be, as with a locked method, any test of the file may be calling it.
 */

const isListed = anyKnown((library) => library.harmlessAddons);
const FUNCTIONS_OWN_KEYS = new Set<PropertyKey>(['constructor', 'prototype', 'arguments', 'caller']);
/** Whether all the functions of an object could be wrapped. */
const watched = new WeakMap<object, boolean>();
let unwatched: string | undefined;

export const unwatchedAddon = (): string | undefined => unwatched;

export function forgetUnwatchedAddon(): void {
  unwatched = undefined;
}

const isHarmless = (path: string): boolean => isListed(path.replaceAll('\\', '/'));
const nameOf = (path: string): string => `the native addon ${packageOf(path) ?? basename(path)}`;
const isNative = (value: unknown): value is AnyFunction =>
  typeof value === 'function' && Function.prototype.toString.call(value).endsWith('[native code] }');

function cannotWatch(addon: string): void {
  if (unwatched === undefined && callersFrames()) unwatched = addon;
}

/** Wraps the methods of an object that an addon returned, since the addon need not export its class. */
function watchInstance<Value>(value: Value, addon: string): Value {
  let prototype = typeof value === 'object' && value !== null ? Object.getPrototypeOf(value) : null;
  for (; prototype; prototype = Object.getPrototypeOf(prototype)) {
    const Class = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    const isAddons =
      watched.has(prototype) || (isNative(Class) && !(Class.name in globalThis) && Class.name !== 'TypedArray');
    if (isAddons && !watchMembers(prototype, addon)) cannotWatch(addon);
  }
  return value;
}

function watchFunction(original: AnyFunction, addon: string): AnyFunction {
  const call = (proceed: () => object): object | undefined =>
    unlessRefused(`calling ${addon}`, () => watchInstance(proceed(), addon));
  if (!watchMembers(original, addon)) cannotWatch(addon);
  if (original.prototype) watchMembers(original.prototype, addon);
  const callable = new Proxy(original, {
    apply: (target, receiver, args) => call(() => Reflect.apply(target, receiver, args)),
  });
  return original.prototype ? wrapClass(callable as never, (made) => call(() => made.proceed()) ?? {}) : callable;
}

function watchMembers(holder: object, addon: string, harmless?: ReadonlySet<PropertyKey>): boolean {
  if (watched.has(holder)) return watched.get(holder) as boolean;
  watched.set(holder, true);
  for (const key of Reflect.ownKeys(holder)) {
    const { value } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
    if (FUNCTIONS_OWN_KEYS.has(key) || harmless?.has(key)) continue;
    const isNamespace =
      typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
    const isWatched = isNative(value)
      ? Reflect.defineProperty(holder, key, { value: watchFunction(value, addon) })
      : !isNamespace || watchMembers(value, addon);
    if (!isWatched) watched.set(holder, false);
  }
  return watched.get(holder) as boolean;
}

/** Node-API locks what it defines by default, so such exports are replaced by a copy. */
function unlocked(exports: object): object {
  const descriptors = Object.getOwnPropertyDescriptors(exports);
  const locked = Object.values(descriptors).filter((one) => isNative(one.value) && !one.writable && !one.configurable);
  for (const descriptor of locked) descriptor.configurable = true;
  return locked.length > 0 ? Object.create(Object.getPrototypeOf(exports), descriptors) : exports;
}

/** The exports that are known to change nothing outside, in an addon whose other exports may. */
function harmlessExports({ exports }: Binding, path: string): Set<string> {
  return new Set(Object.getOwnPropertyNames(exports ?? {}).filter((name) => isHarmless(`${path}#${name}`)));
}

function watchExports(module: Binding, path: string): void {
  const addon = nameOf(path);
  if (typeof module.exports === 'function') module.exports = watchFunction(module.exports, addon);
  else if (typeof module.exports === 'object' && module.exports !== null) {
    module.exports = unlocked(module.exports);
    if (!watchMembers(module.exports, addon, harmlessExports(module, path))) cannotWatch(addon);
  }
}

/**
 * Whether the runner loaded the addon for its own use. If the runner is its direct parent, it was a
 * sandbox's `require` that loaded it for a test.
 */
function isRunnersOwn(module: NodeJS.Module): boolean {
  const isRunner = (one: NodeJS.Module): boolean => whoseCode(one.filename ?? '').whose === 'runner';
  let { parent } = module;
  if (parent && isRunner(parent)) return false;
  for (const seen = new Set(); parent && !seen.has(parent); parent = parent.parent) {
    if (isRunner(parent)) return true;
    seen.add(parent);
  }
  return false;
}

export function guardAddons(): void {
  intercept(process, 'dlopen', (call) => {
    const [module, path] = call.args as [Binding, string];
    if (isHarmless(path)) {
      // The addon changes nothing, but it may read files where the guard cannot see.
      watching()?.onRead?.(`loading ${nameOf(path)}`, 'unseen');
      return call.proceed();
    }
    throwIfRefused(`loading ${nameOf(path)}`);
    const result = call.proceed();
    watchExports(module, path);
    return result;
  });
  for (const [path, module] of Object.entries<NodeJS.Module>(Reflect.get(Module, '_cache'))) {
    if (!path.endsWith('.node') || isHarmless(path)) continue;
    const before = unwatched;
    watchExports(module, path);
    // Code that loaded the addon before the guard may have saved its unwrapped functions. That is
    // safe only for the runner's own addons, and for known compilers, which are loaded early to
    // compile the tests.
    unwatched = isRunnersOwn(module) || harmlessExports(module, path).size > 0 ? before : nameOf(path);
  }
}
