import { type Resource, recordDeferred, runningTimer, type Tracker } from '@leaktight/resources';
import { concurrentRun } from './concurrency.ts';
import { Run } from './run.ts';

/**
 * Records the resources made from now on, except those made by a concurrent test, or by a timer
 * that was set earlier.
 */
export class ScopeTracker implements Tracker {
  readonly #run = new Run('real');
  readonly #test = concurrentRun();
  readonly #startedIn = runningTimer();
  readonly #own = new WeakSet<Resource>();

  /** Whether the running code is the scope's. `cause` is the timer that it runs from. */
  includes(cause: Resource | undefined): boolean {
    return concurrentRun() === this.#test && (!cause || cause === this.#startedIn || this.#own.has(cause));
  }

  recorderFor(cause: Resource | undefined): (resource: Resource) => void {
    const isOwn = this.includes(cause);
    return (resource) => {
      if (!isOwn) return;
      this.#own.add(resource);
      this.#run.add(resource, undefined);
    };
  }

  nextRequestNumber(): number {
    return ++this.#run.requests;
  }

  open(): Resource[] {
    recordDeferred();
    this.#run.prune();
    return this.#run.stillOpen().map(({ resource }) => resource);
  }
}
