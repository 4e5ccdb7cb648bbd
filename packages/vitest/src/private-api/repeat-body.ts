import type { BodyObserver } from '@leaktight/core';
import type { MockRecords } from './mock-records.ts';
import type { Task, TestContext } from './shapes.ts';

type Expect = TestContext['expect'];

export interface Repeats {
  runs: number;
  observer: BodyObserver;
}

/** Vitest compares the number of assertions with `expect.assertions(n)` only once, after the last run. */
function markAssertionCounts(realm: typeof globalThis, { context }: Task): () => void {
  const shared: Expect | undefined = Reflect.get(realm, Symbol.for('expect-global'));
  const own = (): Expect | undefined => (context?._local ? context.expect : undefined);
  const [sharedCalls, ownCalls] = [shared, own()].map((expect) => expect?.getState().assertionCalls ?? 0);
  return () => {
    shared?.setState({ assertionCalls: sharedCalls });
    own()?.setState({ assertionCalls: ownCalls });
  };
}

/**
 * Stands in for a test's body, and runs it again and again. Each run finds the mocks as the hooks left them, and ends
 * with its own `onTestFinished` callbacks. Vitest sets up the fixtures that the body names in the first run.
 */
export async function repeatBody(
  realm: typeof globalThis,
  test: Task,
  body: () => unknown,
  { runs, observer }: Repeats,
  mocks: MockRecords,
): Promise<void> {
  const resetAssertionCounts = markAssertionCounts(realm, test);
  const callbacksOfHooks = test.onFinished?.length ?? 0;
  const dropCallsOfHooks = mocks.keepCalls();
  try {
    // A soft assertion fails the test without throwing.
    for (let run = 0; run < runs && test.result?.state !== 'fail'; run++) {
      resetAssertionCounts();
      observer.runStarts();
      try {
        await body();
        for (const callback of test.onFinished?.splice(callbacksOfHooks).reverse() ?? []) await callback(test.context);
        // The afterEach hooks may look at the calls of the last run.
        if (run < runs - 1) mocks.rewindWithinTest();
      } finally {
        observer.runEnded();
      }
    }
  } finally {
    dropCallsOfHooks();
  }
}
