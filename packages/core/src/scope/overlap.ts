import type { Observation } from '@leaktight/model';

const OVERLAPPED = 'another scope ran at the same time as this one, so it may belong to that';

const open: Overlap[] = [];

/**
 * Notices scopes that overlap without nesting, as in concurrent tests. They share one heap, so each
 * sees the others' allocations.
 */
export class Overlap {
  #crossed = false;

  constructor() {
    open.push(this);
  }

  /** A scope that ends while a later one is open did not contain it. */
  close(): void {
    const index = open.indexOf(this);
    if (index < 0) return;
    if (index < open.length - 1) for (const scope of open.slice(index)) scope.#crossed = true;
    open.splice(index, 1);
  }

  qualify(observation: Observation): Observation {
    const { kind, evidence, notes = [] } = observation;
    if (!this.#crossed || kind === 'watch' || evidence === 'set-up-once') return observation;
    return { ...observation, uncertain: true, notes: [...notes, OVERLAPPED] };
  }
}
