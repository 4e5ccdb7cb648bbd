import { isTest, lineageOf, type Observation, type SuiteNode, type TestAccount, type TestNode } from '@leaktight/model';
import { currentOptions, matchesFile } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import type { HeapLeak } from '../funnel/heap-leak.ts';
import { withoutDuplicates } from '../funnel/without-duplicates.ts';
import type { FileResources } from '../ledger/file-resources.ts';
import type { FileMemory } from '../remember/file-memory.ts';
import type { Candidate } from '../replay/candidate.ts';
import { withReplaySession } from '../replay/open-session.ts';
import { replayable } from '../replay/replay-pass.ts';
import type { Replayer } from '../replay/replayer.ts';
import type { LateFailure } from '../running/file-description.ts';
import type { RunningFile } from '../running/running-file.ts';
import { checkHeap } from './check-heap.ts';
import type { FileGuard } from './file-guard.ts';
import type { FileOutcome } from './file-outcome.ts';
import type { TestMeasurement } from './test-measurement.ts';

interface FileParts {
  file: RunningFile;
  outcome: FileOutcome;
  resources: FileResources;
  guard: FileGuard;
  memory: FileMemory | undefined;
}

/** The tests of one file that passed, from the end of each to its verdict after the replays. */
export class PassedTests {
  readonly #parts: FileParts;
  /** In the order they ended. */
  readonly #candidates = new Map<TestNode, Candidate>();
  readonly #heapLeaks = new Map<TestNode, HeapLeak[]>();

  constructor(parts: FileParts) {
    this.#parts = parts;
  }

  /** Returns the error instead, where the test can be failed at once. */
  async add(test: TestNode, measurement: TestMeasurement): Promise<Error | undefined> {
    const { file, outcome, resources } = this.#parts;
    const candidate: Candidate = { test, runs: 0, ...measurement.cost() };
    const observations = [...(await resources.observeNow(test)), ...(await measurement.observeHeap())];
    const error = outcome.conclude(test, observations);
    if (error) {
      resources.forget(test);
      outcome.checked(test, !measurement.unchecked);
      return error;
    }
    const { heap, noReplay } = currentOptions();
    if (heap === 'snapshot') candidate.unchecked = measurement.unchecked;
    if (heap === 'replay' && matchesFile(noReplay, file.path)) candidate.unchecked = 'its file matches "noReplay"';
    this.#candidates.set(test, candidate);
    return undefined;
  }

  /** For a test that the runner repeats. */
  remove(test: TestNode): void {
    this.#candidates.delete(test);
  }

  durationOf(test: TestNode): number {
    return this.#candidates.get(test)?.durationMs ?? 0;
  }

  toReplay(): Candidate[] {
    if (currentOptions().heap !== 'replay') return [];
    for (const candidate of this.#candidates.values()) {
      const reason = this.#parts.file.exemptions.reasonNotToReplay(candidate.test);
      if (reason !== undefined) candidate.unchecked ??= `skipReplay: ${reason}`;
    }
    return replayable([...this.#candidates.values()]);
  }

  async replay(replayer: Replayer, openSuite: SuiteNode | undefined, tunesEngine: boolean): Promise<void> {
    const { file, outcome, resources, guard: guards } = this.#parts;
    const openSuites = new Set(openSuite ? lineageOf(openSuite) : []);
    const candidates = untracked(() => {
      for (const one of this.toReplay()) one.unchecked = guards.objectionTo(one.test, openSuites)?.reason;
      return this.#notRemembered(this.toReplay());
    });
    const stop = (test: TestNode): void => {
      (this.#candidates.get(test) as Candidate).unchecked ??= 'it was stopped';
    };
    const tests = candidates.map(({ test }) => test);
    const parts = { realm: file.description.realm, replayer, resources: resources.inReplays, openSuites, tunesEngine };
    for (const { members, guard } of guards.sessionsFor(tests, openSuite !== undefined, stop)) {
      const found = await withReplaySession({ label: file.path, mute: 'streams' }, { ...parts, guard }, (session) =>
        checkHeap(
          session,
          candidates.filter(({ test }) => members.includes(test)),
          file,
          outcome,
        ),
      );
      for (const [{ test }, leaks] of found) this.#heapLeaks.set(test, leaks);
    }
  }

  /** Also concludes the suites, for what their hooks left. */
  conclude(): LateFailure[] {
    const { outcome, guard, memory } = this.#parts;
    for (const { test, unchecked } of this.#candidates.values())
      if (unchecked !== undefined) this.#parts.resources.inReplays.replaysCutShort(test);
    const resources = memory?.observeResources() ?? this.#parts.resources.observe();
    for (const candidate of this.#candidates.values()) {
      const { test } = candidate;
      const refusal = guard.refusalFor(test, candidate.failedAgain ?? false);
      const seen = resources.get(test) ?? [];
      const ofRealRun = seen.filter(({ evidence }) => evidence !== 'every-run');
      const cameClean =
        candidate.unchecked === undefined && !this.#heapLeaks.get(test)?.length && ofRealRun.length === seen.length;
      if (!refusal || cameClean) continue;
      Object.assign(candidate, { unchecked: refusal.why.reason, failedAgain: false, cannotRepeat: refusal.isLasting });
      this.#heapLeaks.delete(test);
      resources.set(test, ofRealRun);
    }
    this.#remember(resources);
    const failures: LateFailure[] = [];
    for (const target of new Set([...this.#candidates.keys(), ...resources.keys()])) {
      const heap = isTest(target) ? this.#heapLeaks.get(target) : undefined;
      const error = outcome.conclude(target, withoutDuplicates(heap ?? [], resources.get(target) ?? []));
      if (error) failures.push({ target, error });
    }
    return failures;
  }

  account(): void {
    const { heap, replayAt } = currentOptions();
    const judgedBy = ({ replay: 'replay', observe: 'nothing', snapshot: 'snapshot', off: 'resources' } as const)[heap];
    const setting = replayAt === 'after-teardown' ? '"replayAt": "before-teardown"' : undefined;
    const accountOf = ({ unchecked: reason, failedAgain, remembered }: Candidate): TestAccount => {
      if (reason === undefined) return { judgedBy, remembered };
      const why = failedAgain ? { cause: 'failed' as const, reason, setting } : { cause: 'declined' as const, reason };
      return { judgedBy: 'nothing', why, remembered };
    };
    this.#parts.outcome.accountFor(new Map([...this.#candidates].map(([test, one]) => [test, accountOf(one)])));
  }

  #notRemembered(candidates: Candidate[]): Candidate[] {
    const { memory, guard } = this.#parts;
    if (!memory || !guard.isWatching || candidates.length === 0) return candidates;
    return memory.recall(candidates, this.#candidates, this.#heapLeaks);
  }

  #remember(resources: Map<TestNode | SuiteNode, Observation[]>): void {
    try {
      this.#parts.memory?.store(this.#heapLeaks, resources);
    } catch (error) {
      this.#parts.outcome.checkerFailed('remembering its verdicts', error);
    }
  }
}
