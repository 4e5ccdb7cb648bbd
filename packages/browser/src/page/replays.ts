import type { Replayer } from '@leaktight/core';
import { lineageOf, type NotReplayed, type SuiteNode, type TestNode } from '@leaktight/model';
import type { TaskIndex } from '../protocol.ts';
import type { Replay } from './evidence.ts';
import { after, now } from './originals.ts';
import type { CommandFilter } from './outside/commands.ts';
import { guard } from './outside/guard.ts';

/** Each replay that fails by waiting costs its whole time limit, so a file is given up after this many. */
const MOST_TIMEOUTS = 3;

/** The sampler and a busy machine both slow a replay. */
const timeLimit = (realMs: number): number => 3000 + 10 * realMs;

export const refusedFor = (what: string): NotReplayed => ({
  cause: 'refused',
  reason: `it reaches outside the page by ${what}`,
});

export interface ReplayParts {
  replayer: Replayer;
  filter: CommandFilter;
  testAt(index: TaskIndex): { node: TestNode; realMs: number };
  /** Unmounts what the test left on the screen, and takes back what it wrote. */
  afterRun(test: TaskIndex): Promise<void>;
}

/** Runs tests again inside their suites, under the guard. */
export class Replays {
  #timeouts = 0;
  #reach: string | undefined;
  #stopBody: ((why: Error) => void) | undefined;

  constructor(private readonly parts: ReplayParts) {}

  /** Runs a test's body until it ends, is refused something, or is out of time. It can only be left behind, not stopped. */
  runBody(body: () => unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#stopBody = reject;
      const cancel = after(this.parts.filter.limitMs, () =>
        reject(new Error('it was still running when its time was up')),
      );
      Promise.resolve().then(body).then(resolve, reject).finally(cancel);
    });
  }

  readonly replay: Replay = async ({ tests, times, unguarded }, runOnce) => {
    const stopped = new Map<TaskIndex, NotReplayed>();
    if (unguarded.length === 0) guard.seal();
    guard.onReach = (what) => {
      if (!guard.refuses) return;
      this.#reach ??= what;
      this.#stopBody?.(new Error(what));
    };
    const allowIf = (group: TaskIndex[]): void => {
      guard.refuses = !group.every((test) => unguarded.includes(test));
    };
    const runTest = async (test: TaskIndex): Promise<void> => {
      allowIf([test]);
      for (let done = 0; done < times && !stopped.has(test); done++) {
        const why = this.#timeouts < MOST_TIMEOUTS ? await runOnce(test, () => this.#runTest(test)) : GIVEN_UP;
        if (why) stopped.set(test, why);
      }
    };
    const runSuite = async (suite: SuiteNode, depth: number, group: TaskIndex[]): Promise<void> => {
      this.#reach = undefined;
      allowIf(group);
      const failure = await this.parts.replayer.withinSuite(suite, async () => {
        for (const [child, inside] of this.#byChild(group, depth + 1)) {
          await ('concurrent' in child ? runTest(inside[0] as TaskIndex) : runSuite(child, depth + 1, inside));
        }
        this.#reach = undefined;
        allowIf(group);
      });
      const why = failure && this.#whyStopped(failure.message, "its suite's hooks failed when they were run again");
      if (why) for (const test of group) stopped.set(test, stopped.get(test) ?? why);
    };
    try {
      for (const [file, group] of this.#byChild(tests, 0)) await runSuite(file, 0, group);
    } finally {
      guard.refuses = true;
      this.parts.replayer.forgetRecords?.();
    }
    return [...stopped].map(([test, why]) => ({ test, why }));
  };

  /** Groups tests by their ancestor at that depth, which at a test's own depth is the test. */
  #byChild(tests: TaskIndex[], depth: number): Map<SuiteNode | TestNode, TaskIndex[]> {
    const groups = new Map<SuiteNode | TestNode, TaskIndex[]>();
    for (const test of tests) {
      const ancestor = lineageOf(this.parts.testAt(test).node)[depth] as SuiteNode;
      groups.set(ancestor, [...(groups.get(ancestor) ?? []), test]);
    }
    return groups;
  }

  async #runTest(test: TaskIndex): Promise<NotReplayed | undefined> {
    const { replayer, filter, testAt, afterRun } = this.parts;
    const { node, realMs } = testAt(test);
    const startedAt = now();
    this.#reach = undefined;
    filter.limitMs = timeLimit(realMs);
    const failure = await replayer.runTest(node, true);
    const isLate = now() - startedAt >= filter.limitMs;
    this.#stopBody = undefined;
    await filter.actionsEnded();
    await afterRun(test);
    if (this.#reach !== undefined) return refusedFor(this.#reach);
    if (!failure) return undefined;
    if (isLate) this.#timeouts++;
    return isLate ? HUNG : this.#whyStopped(failure.message, 'it failed when it was run again');
  }

  #whyStopped(message: string, reason: string): NotReplayed {
    if (this.#reach !== undefined) return refusedFor(this.#reach);
    return { cause: 'failed', reason, detail: message.split('\n', 1)[0]?.slice(0, 200) ?? '' };
  }
}

const HUNG: NotReplayed = { cause: 'hung', reason: 'it did not finish when it was run again' };
const GIVEN_UP: NotReplayed = {
  cause: 'declined',
  reason: 'several other tests of its file did not finish when they were run again',
};
