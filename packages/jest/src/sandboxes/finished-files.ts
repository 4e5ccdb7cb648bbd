import { survivesCollections } from '@leaktight/core';
import { traceOf } from '@leaktight/platform';

export interface Sandbox {
  /** The test file's absolute path. */
  path: string;
  /** Its `Object` function, which lives for as long as anything of the sandbox does. */
  anchor: object;
}

/** One sandbox that stays is no growth: a library that patches Node once keeps the first. */
export const LEAST_KEPT = 2;

/** Follows the sandboxes of a worker's finished files, and says when so many stay that a snapshot is worth its cost. */
export class FinishedFiles {
  #files: { path: string; anchor: WeakRef<object> }[] = [];
  #seen = 0;
  #nextCollectionAt = 0;
  #enough = LEAST_KEPT;

  add({ path, anchor }: Sandbox): void {
    if (this.#enough === Number.POSITIVE_INFINITY) return;
    this.#files.push({ path, anchor: new WeakRef(anchor) });
    this.#seen++;
  }

  /** Those that survive a collection, if there are enough of them. */
  async kept(): Promise<Sandbox[] | undefined> {
    if (this.#seen < this.#nextCollectionAt || this.#countLive() < this.#enough) return undefined;
    const before = this.#files.length;
    const areKept = await survivesCollections(() => this.#countLive() >= this.#enough);
    traceOf('heap').print('%d of %d sandboxes of finished files survive a collection', this.#countLive(), before);
    // A clean run collects ever more rarely, so the cost stays a small part of it.
    this.#nextCollectionAt = 2 * this.#seen;
    if (!areKept) return undefined;
    return this.#files.map(({ path, anchor }) => ({ path, anchor: anchor.deref() as object }));
  }

  /** After a look that found each kept for a reason of its own. */
  waitForMore(): void {
    this.#enough = 2 * this.#files.length;
  }

  /** After a look that found why they stay. More of them would say nothing new. */
  stop(): void {
    this.#enough = Number.POSITIVE_INFINITY;
    this.#files = [];
  }

  #countLive(): number {
    this.#files = this.#files.filter(({ anchor }) => anchor.deref() !== undefined);
    return this.#files.length;
  }
}
