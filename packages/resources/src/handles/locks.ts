import { type Call, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { track, unhookedRequest } from '../tracking.ts';

/** A Web Lock that is held or waited for. Both end when the promise of its request settles. */
class WebLock extends Resource {
  readonly kind = 'lock';
  readonly className = 'Lock';
  readonly #name: string;
  ended = false;

  constructor(request: Request, name: string) {
    super(request);
    this.#name = name;
  }

  state(): ResourceState {
    return this.ended ? 'closed' : 'open';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `Web Lock '${this.#name}'`;
  }

  fix(): string {
    return 'settle the promise that its callback returned: the lock is held until then';
  }

  /** The only way to release it is to steal it, which would reject the user's promise. */
  release(): void {}
}

function requestLock(call: Call): unknown {
  const request = unhookedRequest(call.entry);
  const result = call.proceed<Promise<unknown>>();
  const [name] = call.args;
  if (!request || typeof name !== 'string') return result;
  const lock = new WebLock(request, name);
  track(lock, request);
  return result.finally(() => {
    lock.ended = true;
  });
}

export function trackLocks(): void {
  const locks = Reflect.get(process.getBuiltinModule('node:worker_threads'), 'locks');
  if (locks) patch(Object.getPrototypeOf(locks), 'request', requestLock);
}
