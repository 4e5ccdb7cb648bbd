import { survivesCollections } from '@leaktight/core';
import { traceOf } from '@leaktight/platform';

export interface Sandbox {
  /** The test file's absolute path. */
  path: string;
  /** Its `Object` function, which lives for as long as anything of the sandbox does. */
  anchor: object;
}

/** One retained sandbox is not growth: a library that patches Node once keeps the first one. */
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

  /** The sandboxes that survive a garbage collection, if there are enough of them. */
  async kept(): Promise<Sandbox[] | undefined> {
    if (this.#seen < this.#nextCollectionAt || this.#countLive() < this.#enough) return undefined;
    const before = this.#files.length;
    const areKept = await survivesCollections(() => this.#countLive() >= this.#enough);
    traceOf('heap').print('%d of %d sandboxes of finished files survive a collection', this.#countLive(), before);
    // Double the gap between collections each time, so that their cost stays a small part of a
    // clean run.
    this.#nextCollectionAt = 2 * this.#seen;
    if (!areKept) return undefined;
    return this.#files.map(({ path, anchor }) => ({ path, anchor: anchor.deref() as object }));
  }

  /** Call this when a snapshot showed no cause that several sandboxes share. */
  waitForMore(): void {
    this.#enough = 2 * this.#files.length;
  }

  /** Call this once there is nothing more to learn from further sandboxes. */
  stop(): void {
    this.#enough = Number.POSITIVE_INFINITY;
    this.#files = [];
  }

  #countLive(): number {
    this.#files = this.#files.filter(({ anchor }) => anchor.deref() !== undefined);
    return this.#files.length;
  }
}
