import {
  isTest,
  lineageOf,
  type NotReplayed,
  type Observation,
  type SuiteNode,
  type TestAccount,
  type TestNode,
} from '@leaktight/model';
import { currentOptions, matchesFile } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import { HeapCheck } from '../heap-check/heap-check.ts';
import type { FileResources } from '../ledger/file-resources.ts';
import type { FileMemory, Replayed } from '../remember/file-memory.ts';
import { type Candidate, failedAgain, replayable } from '../replay/candidate.ts';
import { withReplaySession } from '../replay/open-session.ts';
import type { Replayer } from '../replay/replayer.ts';
import { type HeapLeak, withoutDuplicates } from '../retention/one-per-cause.ts';
import type { LateFailure } from '../running/file-description.ts';
import type { RunningFile } from '../running/running-file.ts';
import { checkSettingsFor } from './check-settings.ts';
import type { FileGuard } from './file-guard.ts';
import type { FileOutcome } from './file-outcome.ts';
import type { TestMeasurement } from './test-measurement.ts';

type Node = TestNode | SuiteNode;

interface FileParts {
  file: RunningFile;
  outcome: FileOutcome;
  resources: FileResources;
  guard: FileGuard;
  memory: FileMemory | undefined;
}

const declined = (reason: string, setting?: string): NotReplayed => ({ cause: 'declined', reason, setting });

/** The tests of one file that passed, from the end of each to its verdict after the replays. */
export class PassedTests {
  readonly #parts: FileParts;
  /** Missing in the modes that do not watch the real run. */
  #heap: HeapCheck | undefined;
  /** In the order they ended. The account is of a test whose heap `#heap` does not judge. */
  readonly #tests = new Map<TestNode, TestAccount | undefined>();
  readonly #running = new Set<TestNode>();
  #remembered = new Map<TestNode, Replayed>();
  /** Another run may go differently for these, so their verdicts are not remembered. */
  readonly #passing = new Set<TestNode>();
  #hasDeclined = false;
  #hasTakenStock = false;

  constructor(parts: FileParts) {
    this.#parts = parts;
    this.#watch();
  }

  /** Also for a test that the runner repeats. */
  started(test: TestNode): void {
    this.#tests.delete(test);
    this.#heap?.scheduler.remove(test);
    const heap = this.#watch();
    if (!heap || this.#running.has(test)) return;
    this.#running.add(test);
    heap.realRunStarts(
      test,
      this.#whyNotReplayed(test) !== undefined || this.#hasDeclined || this.#parts.guard.expectsObjection,
    );
  }

  /** Whatever its outcome. */
  ended(test: TestNode): void {
    if (this.#running.delete(test)) this.#heap?.realRunEnded();
  }

  /** Returns the error instead, where the test can be failed at once. */
  async add(test: TestNode, measurement: TestMeasurement): Promise<Error | undefined> {
    const { outcome, resources } = this.#parts;
    const cost = measurement.cost();
    const observations = [...(await resources.observeNow(test)), ...(await measurement.observeHeap())];
    const error = outcome.conclude(test, observations);
    const { heap } = currentOptions();
    const reason = measurement.unchecked;
    if (error) {
      resources.forget(test);
      outcome.checked(test, !reason);
    } else if (heap === 'off') this.#tests.set(test, { judgedBy: 'resources' });
    else if (heap === 'snapshot')
      this.#tests.set(test, reason ? { judgedBy: 'nothing', why: declined(reason) } : { judgedBy: 'snapshot' });
    else {
      this.#tests.set(test, undefined);
      this.#watch()?.scheduler.add(test, cost);
      this.#hasDeclined ||= this.#whyNotReplayed(test) !== undefined;
    }
    return error;
  }

  toReplay(): Candidate[] {
    for (const { test } of replayable(this.#candidates)) {
      const why = this.#whyNotReplayed(test);
      if (why) this.#heap?.scheduler.stop(test, why);
    }
    return replayable(this.#candidates);
  }

  cannotReplay(why: NotReplayed): void {
    for (const candidate of this.toReplay()) {
      this.#heap?.scheduler.stop(candidate.test, why);
      this.#heap?.discardReplaysOf(candidate);
    }
  }

  async replay(replayer: Replayer, openSuite: SuiteNode | undefined, tunesEngine: boolean): Promise<void> {
    const { file, resources, guard: guards, memory } = this.#parts;
    const heap = this.#heap as HeapCheck;
    const stop = (test: TestNode, why?: NotReplayed): void => why && heap.scheduler.stop(test, why);
    const openSuites = new Set(openSuite ? lineageOf(openSuite) : []);
    const toReplay = (): TestNode[] => this.toReplay().flatMap(({ test }) => (this.#remembered.has(test) ? [] : test));
    untracked(() => {
      for (const test of toReplay()) stop(test, guards.objectionTo(test, openSuites));
      if (memory && guards.isWatching) this.#remembered = memory.recall(toReplay(), this.#tests);
      for (const [test, { stopped }] of this.#remembered) stop(test, stopped);
    });
    await heap.takeStock();
    this.#hasTakenStock = !openSuite;
    const parts = { realm: file.description.realm, replayer, resources: resources.inReplays, openSuites, tunesEngine };
    const refuse = (test: TestNode): void => stop(test, { cause: 'refused', reason: 'its replay was stopped' });
    for (const { members, guard } of guards.sessionsFor(toReplay(), openSuite !== undefined, refuse)) {
      const isGuarded = guard !== undefined && !members.some((test) => file.exemptions.mayReachOutside(test));
      const mayAlter = file.description.isolated === true && !openSuite && isGuarded;
      const candidates = members.flatMap((test) => heap.scheduler.find(test) ?? []);
      await withReplaySession({ label: file.path, mute: 'streams' }, { ...parts, guard, mayAlter }, (session) =>
        heap.replay(session, candidates),
      );
    }
  }

  /** Call after the real teardown. Also concludes the suites, for what their hooks left. */
  async conclude(): Promise<LateFailure[]> {
    this.toReplay();
    if (!this.#hasTakenStock) {
      await this.#heap?.takeStock();
      this.#heap?.reconsider();
    }
    return untracked(() => {
      const resources = this.#resourcesLeft();
      const heapLeaks = this.#heapLeaks();
      this.#remember(heapLeaks, resources);
      return [...new Set([...this.#tests.keys(), ...resources.keys()])].flatMap((target) => {
        const heap = (isTest(target) && heapLeaks.get(target)) || [];
        const error = this.#parts.outcome.conclude(target, withoutDuplicates(heap, resources.get(target) ?? []));
        return error ? { target, error } : [];
      });
    });
  }

  account(): void {
    const accountOf = (test: TestNode): TestAccount => {
      const why = this.#heap?.scheduler.find(test)?.stopped;
      const judgedBy = !why ? 'replay' : why.cause === 'checker-failed' ? 'nothing' : 'real-run';
      return { judgedBy, why, ...(this.#remembered.has(test) && !why && { remembered: true }) };
    };
    this.#parts.outcome.accountFor(
      new Map([...this.#tests].map(([test, account]) => [test, account ?? accountOf(test)])),
    );
  }

  close(): void {
    this.#heap?.close();
  }

  get #candidates(): Candidate[] {
    return this.#heap?.scheduler.candidates ?? [];
  }

  /** A setup file may change the mode, so this is asked again for each test. */
  #watch(): HeapCheck | undefined {
    const { file, outcome } = this.#parts;
    const { heap } = currentOptions();
    if (heap !== 'replay' && heap !== 'observe') return undefined;
    this.#heap ??= new HeapCheck({
      realm: file.description.realm,
      settings: () => checkSettingsFor([...this.#tests.keys()], file, outcome),
      currentTest: () => [file.position.current].find((node) => node !== undefined && isTest(node)),
    });
    return this.#heap;
  }

  #whyNotReplayed(test: TestNode): NotReplayed | undefined {
    const { heap, noReplay } = currentOptions();
    const { file } = this.#parts;
    if (heap !== 'replay') return declined(`"heap" is "${heap}"`, 'set "heap": "replay"');
    if (matchesFile(noReplay, file.path)) return declined('its file matches "noReplay"');
    const reason = file.exemptions.reasonNotToReplay(test);
    return reason === undefined ? undefined : declined(`skipReplay: ${reason}`);
  }

  /** What a refusal may have caused is no evidence, so a test that seems to keep something is judged from its real run. */
  #resourcesLeft(): Map<Node, Observation[]> {
    const { guard, resources, memory } = this.#parts;
    for (const candidate of this.#candidates) {
      const { test, stopped } = candidate;
      const refusal = guard.refusalFor(test, failedAgain(candidate));
      const isInDoubt = (): boolean =>
        this.#heap?.grewInReplays(candidate) || resources.inReplays.repeatedBy(test).length > 0;
      if (refusal && (stopped || isInDoubt())) {
        this.#heap?.scheduler.stop(test, refusal.why, true);
        this.#heap?.discardReplaysOf(candidate);
        resources.inReplays.abandonReplaysOf(test);
        if (!refusal.isLasting) this.#passing.add(test);
      }
      if (candidate.stopped) resources.inReplays.replaysCutShort(test);
    }
    return memory?.observeResources() ?? resources.observe();
  }

  #heapLeaks(): Map<TestNode, HeapLeak[]> {
    const isJudged = ({ test, stopped }: Candidate): boolean =>
      stopped ? stopped.cause !== 'checker-failed' : !this.#remembered.has(test);
    const leaks = new Map(Array.from(this.#remembered, ([test, { heap }]) => [test, heap]));
    for (const [{ test }, own] of this.#heap?.leaksOf(this.#candidates.filter(isJudged)) ?? []) leaks.set(test, own);
    return leaks;
  }

  /** What the real run showed is never remembered, and neither is what more time or memory could change. */
  #remember(heapLeaks: Map<TestNode, HeapLeak[]>, resources: Map<Node, Observation[]>): void {
    const lasting = new Map<TestNode, Replayed>();
    for (const candidate of this.#parts.memory ? this.#candidates : []) {
      const { test, stopped } = candidate;
      const heap = heapLeaks.get(test) ?? [];
      if (
        this.#passing.has(test) ||
        heap.some(({ observation }) => observation.untried?.setting?.includes('confirmMs'))
      )
        continue;
      if (!stopped) lasting.set(test, { heap });
      else if (['failed', 'hung', 'refused'].includes(stopped.cause) && !this.#heap?.grewInReplays(candidate))
        lasting.set(test, { heap: [], stopped });
    }
    try {
      this.#parts.memory?.store(lasting, resources);
    } catch (error) {
      this.#parts.outcome.checkerFailed('remembering its verdicts', error);
    }
  }
}
