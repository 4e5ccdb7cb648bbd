import { intercept } from '../bindings.ts';
import { throwIfRefused } from '../watch.ts';

/** Another thread has bindings of its own, which the guard is not on. */
export function guardWorkers(): void {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  // Code may have saved the class, but its constructor still begins with `super()`.
  const Base = new Proxy(Object.getPrototypeOf(Worker), {
    construct(target, args, newTarget) {
      throwIfRefused('starting a worker thread');
      return Reflect.construct(target, args, newTarget);
    },
  });
  Object.setPrototypeOf(Worker, Base);
  intercept(Worker.prototype, 'postMessage', (call) => {
    throwIfRefused('sending to a worker thread');
    return call.proceed();
  });
}
