import type { Reach } from '@leaktight/guard';
import { writeLastNotice } from '@leaktight/platform';
import { now } from '@leaktight/resources';
import { describeReach } from './describe-reach.ts';

/** Code that is refused this often in one run, or a few times over this long, is trying until it succeeds. */
const MANY_REFUSALS = 100;
const FEW_REFUSALS = 3;
const PATIENCE_MS = 250;
const WARN_AFTER_MS = 10_000;

/** Counts the refusals of one replay, to notice a loop that retries. It may never yield, so no timer could end it. */
export class Retries {
  #count = 0;
  #firstAt = 0;
  #hasWarned = false;

  reset(): void {
    this.#count = 0;
  }

  refused(reach: Reach): void {
    if (this.#count++ === 0) this.#firstAt = now();
    if (this.#hasWarned || this.#count < MANY_REFUSALS || now() - this.#firstAt < WARN_AFTER_MS) return;
    // Only a loop that checks for the effect itself gets here, and JavaScript has no safe way to end it.
    this.#hasWarned = true;
    writeLastNotice(
      `leaktight: a replay keeps retrying a step that it is refused (${describeReach(reach)}). ` +
        'If the run does not end, call skipReplay(reason) in that test.',
    );
  }

  get areEndless(): boolean {
    return this.#count >= MANY_REFUSALS || (this.#count >= FEW_REFUSALS && now() - this.#firstAt >= PATIENCE_MS);
  }
}
