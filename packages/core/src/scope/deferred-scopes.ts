import { CheckerError, namesOf, type Subject, type TestNode } from '@leaktight/model';
import { onCheckerTimeAsync } from './checker-time.ts';

interface Deferred {
  /** Reports what the scope left, and returns the error if that fails it. */
  conclude(): Promise<Error | undefined>;
  discard(): void;
}

const waiting = new Set<{ test: string; scope: Deferred }>();

export function deferScope({ names }: Subject, scope: Deferred): void {
  waiting.add({ test: JSON.stringify(names), scope });
}

/**
 * An adapter calls this after a test's teardown. A failed test is not checked, since its failure
 * may be why it left something.
 */
export async function concludeDeferredScopes(test: TestNode, passed: boolean): Promise<Error[]> {
  const errors: Error[] = [];
  for (const entry of waiting) {
    if (entry.test !== JSON.stringify(namesOf(test))) continue;
    waiting.delete(entry);
    try {
      const error = passed ? await onCheckerTimeAsync(entry.scope.conclude) : undefined;
      if (error) errors.push(error);
    } catch (error) {
      errors.push(new CheckerError('checking a block', error));
    } finally {
      entry.scope.discard();
    }
  }
  return errors;
}
