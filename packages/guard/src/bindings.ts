import { getSystemErrorMap } from 'node:util';
import { type AnyFunction, type Call, patch } from '@leaktight/resources';

/*
 * The guard sits on the native bindings beneath Node's public functions. Code that saved one of those functions still
 * calls the binding by name, a sandbox shares the bindings, and a mock above them never gets that far.
 */

// biome-ignore lint/suspicious/noExplicitAny: Node publishes no types for its bindings
export type Binding = Record<string, any>;

export function bindingOf(name: string): Binding {
  const flags = process as { noDeprecation?: boolean };
  // Under --pending-deprecation the call would warn, or throw, in the user's run.
  const silences = !flags.noDeprecation && Reflect.set(flags, 'noDeprecation', true);
  try {
    return Reflect.get(process, 'binding').call(process, name);
  } finally {
    if (silences) delete flags.noDeprecation;
  }
}

/** Like `patch`, but throws if a function is missing or locked, because a guard with a gap in it cannot be trusted. */
export function intercept<Receiver = Binding>(
  holder: object,
  names: string | string[],
  interceptor: (call: Call<Receiver>) => unknown,
): void {
  for (const name of [names].flat()) {
    const original: AnyFunction | undefined = Reflect.get(holder, name);
    patch(holder, name, interceptor);
    if (Reflect.get(holder, name) === original) throw new Error(`Node's ${name} cannot be intercepted`);
  }
}

export function isLoaded(builtIn: string): boolean {
  return (Reflect.get(process, 'moduleLoadList') as string[]).includes(`NativeModule ${builtIn}`);
}

let errorNumbers: Map<string, number> | undefined;

/** libuv's number for an error, which a binding returns where a public function would throw. */
export function errorNumber(code: 'EACCES' | 'ECONNREFUSED' | 'ESRCH'): number {
  errorNumbers ??= new Map([...getSystemErrorMap()].map(([number, [name]]) => [name, number]));
  return errorNumbers.get(code) as number;
}
