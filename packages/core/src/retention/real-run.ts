import { types } from 'node:util';
import { collectGarbage, nextMacrotask } from '@leaktight/heap';
import { isProjectsCode, whoseCode } from '@leaktight/known';
import type { TestNode } from '@leaktight/model';
import type { RealRun } from '@leaktight/rule';
import { type KeepingFrame, statementOf } from '../keeping/keeping-stack.ts';
import type { Watch, WatchedHolder } from '../probes/watch.ts';

const LOADER_FUNCTION = /^(requireModule|runInlinedModule|runModule)/;

/** What a module registers as it loads is set-up, whichever test was the first to import it. */
function isLoadingAModule(frames: KeepingFrame[]): boolean {
  return frames.some(
    ({ url, functionName }) =>
      url.startsWith('node:internal/modules/') ||
      (LOADER_FUNCTION.test(functionName) && whoseCode(url).whose === 'runner'),
  );
}

/** The first test to add to a dependency's holder leaves no stack, so it takes the next one's, less that test's frames. */
export function stackOf({ stacks }: WatchedHolder, test: TestNode): KeepingFrame[] {
  const own = stacks.get(test);
  if (own) return own;
  const [other = []] = stacks.values();
  return other.filter(({ url }, index) => index === 0 || whoseCode(url).whose !== 'test');
}

/** One class can fill many holders by one statement, so its nearest callers are part of the site. */
export function siteOf(frames: KeepingFrame[]): string {
  const nearest = frames.slice(0, 3).filter(({ url }, index) => index === 0 || whoseCode(url).whose !== 'runner');
  return nearest.map((frame) => statementOf([frame])).join();
}

/**
 * What tests must have in common to count together. A dependency's map that gains an entry for each place that calls it,
 * such as a cache of compiled queries or schemas, is no larger than the program, so there the place must be the same.
 */
function patternOf({ readable }: WatchedHolder, frames: KeepingFrame[]): string {
  const isDependencys = ({ url }: KeepingFrame): boolean => whoseCode(url).whose === 'dependency';
  const isDependencysMap = frames[0] && isDependencys(frames[0]) && readable && types.isMap(readable);
  const caller = isDependencysMap ? frames.find(({ url }) => isProjectsCode(url)) : undefined;
  return `${statementOf(frames)} ${caller ? statementOf([caller]) : ''}`;
}

/** What the real runs of a file's passed tests had left in each holder when its teardown was over. */
export class RealRuns {
  readonly #watch: Watch;
  readonly #left = new Map<WatchedHolder, Map<TestNode, number>>();
  #passed = new Set<TestNode>();

  constructor(watch: Watch) {
    this.#watch = watch;
  }

  /** Call before any replay changes the holders. `matters` says for which of them a garbage collection is worth it. */
  async takeStock(passed: TestNode[], matters: (holder: WatchedHolder, test: TestNode) => boolean): Promise<void> {
    this.#passed = new Set(passed);
    this.#left.clear();
    const mayMatter = passed.some((test) => this.#watch.holdersOf(test).some((holder) => matters(holder, test)));
    if (mayMatter) {
      // A look through a `WeakRef` keeps its target until this turn of the event loop ends.
      await nextMacrotask();
      collectGarbage();
    }
    this.#left.clear();
    for (const test of passed) for (const holder of this.#watch.holdersOf(test)) this.#leftIn(holder);
  }

  wasLeftIn(holder: WatchedHolder, test: TestNode): boolean {
    return Boolean(this.#leftIn(holder).get(test));
  }

  /** Nothing, if the test's real run was not seen to add there. */
  of(holder: WatchedHolder, test: TestNode): RealRun | undefined {
    const own = this.#in(holder, test);
    if (own) return own;
    // A replay of a `beforeAll` hook makes a new holder, and the real run's is known by its site.
    const site = siteOf(stackOf(holder, test));
    const twins = this.#watch.holdersOf(test).filter((other) => siteOf(stackOf(other, test)) === site);
    return twins.flatMap((twin) => this.#in(twin, test) ?? []).sort((a, b) => b.left - a.left)[0];
  }

  #in(holder: WatchedHolder, test: TestNode): RealRun | undefined {
    const leftIn = this.#leftIn(holder);
    const left = leftIn.get(test);
    const frames = stackOf(holder, test);
    if (left === undefined || isLoadingAModule(frames)) return undefined;
    if (left === 0) return { left, tests: 0, entries: 0, isOlderThanTest: false };
    const pattern = patternOf(holder, frames);
    const alike = [...leftIn].filter(([other, count]) => {
      const stack = stackOf(holder, other);
      return count > 0 && this.#passed.has(other) && patternOf(holder, stack) === pattern && !isLoadingAModule(stack);
    });
    const entries = alike.reduce((sum, [, count]) => sum + count, 0);
    return { left, tests: alike.length, entries, isOlderThanTest: holder.stacks.size > 1 || leftIn.size > 1 };
  }

  /** A dependency's holder may be followed only from a replay on, which then tells what the real run had left. */
  #leftIn(holder: WatchedHolder): Map<TestNode, number> {
    const left = this.#left.get(holder) ?? holder.leftByRealRuns();
    this.#left.set(holder, left);
    return left;
  }
}
