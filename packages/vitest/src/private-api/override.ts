export type Restore = () => void;

/** Gives an object its own value for a property, until the result is called. */
export function override<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
  value: Target[Key],
): Restore {
  const before = Object.getOwnPropertyDescriptor(target, key);
  Object.defineProperty(target, key, { value, configurable: true, writable: true, enumerable: before?.enumerable });
  return () => {
    if (before) Reflect.defineProperty(target, key, before);
    else Reflect.deleteProperty(target, key);
  };
}

/** Like `override`, and does nothing where the tests have frozen the built-in prototypes. */
export const overrideBuiltIn: typeof override = (target, key, value) =>
  Object.getOwnPropertyDescriptor(target, key)?.configurable ? override(target, key, value) : () => undefined;

export function restoreAll(restores: Restore[]): void {
  for (const restore of restores.splice(0).reverse()) restore();
}
