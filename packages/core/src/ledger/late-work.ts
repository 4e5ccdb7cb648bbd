import type { AsyncHook } from 'node:async_hooks';
import { activeRequests } from '@leaktight/guard';
import type { Run } from './run.ts';

// Work that a test started and did not await goes on during later tests. This file calls that late
// work, and traces it back to its test. Following every promise would slow all tests, so async
// hooks are enabled only after a test has ended with work under way, and only for a few tests. An
// async resource that is older than the running test, and has no known owner, is blamed on the
// owner of the callback that resumed it.

const { createHook, executionAsyncResource } = process.getBuiltinModule('node:async_hooks');
const { isPromise } = process.getBuiltinModule('node:util').types;

/** Late work is followed for only this many tests, because a connection that tests share never ends. */
const TESTS_FOLLOWED = 3;
/** Writes are ignored, because output and the runner's own messages are writes, and they start no further work. */
const IGNORED_REQUEST = /^(Write|Shutdown)Wrap$/;

function requestsInFlight(): object[] {
  return activeRequests().filter((request) => !IGNORED_REQUEST.test(request.constructor?.name));
}

/** The objects on which Node will call back for the timers and handles that the run left going. */
function wakersOf(run: Run): object[] {
  return run.stillOpen().flatMap(({ resource }) => {
    const thing = resource.keepsAlive() && resource.kind !== 'server' ? resource.thing() : undefined;
    // An immediate is over before the next test has got far, and schedulers leave one after every test.
    if (typeof thing !== 'object' || thing === null || resource.className === 'Immediate') return [];
    if (resource.kind === 'timer') return thing;
    // Skip datagram sockets, which print a deprecation warning when `_handle` is read.
    return 'addMembership' in thing ? [] : (Reflect.get(thing, '_handle') ?? []);
  });
}

/** Knows when the running code continues what an ended test started. */
export class LateWork {
  /**
   * For each async resource, the ended run that it works for. If it was not late work when it
   * began, the value of `#stretch` at that time.
   */
  #owners = new WeakMap<object, Run | number>();
  #stretch = 0;
  readonly #testsLeft = new Map<Run, number>();
  #older = new WeakSet<object>();
  #woken: Run | undefined;
  #depth = 0;
  #hook: AsyncHook | undefined;

  owner(): Run | undefined {
    if (!this.#hook) return undefined;
    const owner = this.#owners.get(executionAsyncResource());
    return typeof owner === 'object' ? owner : owner === this.#stretch ? undefined : this.#woken;
  }

  /** Called when the runner starts or ends a test. What follows is no longer late work, whatever callback led to it. */
  runnerActs(): void {
    this.#stretch++;
    this.#woken = undefined;
  }

  testStarted(): void {
    this.#older = new WeakSet(requestsInFlight());
  }

  testEnded(run: Run): void {
    const requests = requestsInFlight();
    for (const [earlier, left] of this.#testsLeft) {
      const goesOn = wakersOf(earlier).length > 0 || requests.some((one) => this.#owners.get(one) === earlier);
      if (goesOn && left > 1) this.#testsLeft.set(earlier, left - 1);
      else this.#testsLeft.delete(earlier);
    }
    const wakers = [...requests.filter((one) => !this.#older.has(one) && !this.#lateOwnerOf(one)), ...wakersOf(run)];
    for (const waker of wakers) this.#owners.set(waker, run);
    if (wakers.length > 0) this.#testsLeft.set(run, TESTS_FOLLOWED);
    if (this.#testsLeft.size === 0) this.stop();
    else this.#hook ??= this.#follow();
  }

  stop(): void {
    if (!this.#hook) return;
    this.#hook.disable();
    this.#hook = undefined;
    this.#owners = new WeakMap();
    this.#testsLeft.clear();
    this.#woken = undefined;
  }

  #lateOwnerOf(resource: object): Run | undefined {
    const owner = this.#owners.get(resource);
    return typeof owner === 'object' ? owner : undefined;
  }

  #follow(): AsyncHook {
    this.#depth = 0;
    return createHook({
      init: (_id, _type, _trigger, resource) => void this.#owners.set(resource, this.owner() ?? this.#stretch),
      before: () => {
        const resource = executionAsyncResource();
        if (this.#depth++ === 0 && !isPromise(resource)) this.#woken = this.#lateOwnerOf(resource);
      },
      after: () => {
        this.#depth = Math.max(0, this.#depth - 1);
      },
    }).enable();
  }
}
