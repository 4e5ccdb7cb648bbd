import { syncBuiltinESMExports } from 'node:module';
import v8 from 'node:v8';
import vm from 'node:vm';
import { canTuneEngine, withUsersFlags } from './engine-flags.ts';

/** Later versions leave the flag that is set during real runs out of the hash by which they accept cached code. */
const HASHES_EVERY_FLAG = /^11\./;

type Callable = (...args: never[]) => unknown;

/** A proxy keeps the function's name and properties, and can stand in for a base class. */
function underUsersFlags<Target extends Callable>(target: Target, applies: (args: unknown[]) => boolean): Target {
  const run = <Result>(args: unknown[], work: () => Result) => (applies(args) ? withUsersFlags(work) : work());
  return new Proxy(target, {
    apply: (_, receiver, args) => run(args, () => Reflect.apply(target, receiver, args)),
    construct: (_, args, newTarget) => run(args, () => Reflect.construct(target, args, newTarget)),
  });
}

function cover(holder: object, key: string, applies: (args: unknown[]) => boolean = () => true): void {
  Reflect.set(holder, key, underUsersFlags(Reflect.get(holder, key), applies));
}

/** Makes cached code, and its tag, what they are without the checker. Call it before tests can save the functions. */
export function hideFlagsFromCodeCaches(): void {
  if (!canTuneEngine || !HASHES_EVERY_FLAG.test(process.versions.v8)) return;
  const NativeScript = Object.getPrototypeOf(vm.Script);
  // `vm.Script` passes on the code, name, line and column, then `cachedData` and `produceCachedData`.
  Object.setPrototypeOf(
    vm.Script,
    underUsersFlags(NativeScript, (args) => Boolean(args[4] || args[5])),
  );
  cover(NativeScript.prototype, 'createCachedData');
  cover(vm, 'compileFunction', ([, , options]) => Object(options).cachedData || Object(options).produceCachedData);
  cover(v8, 'cachedDataVersionTag');
  syncBuiltinESMExports();
}
