import { AllocationMeter, nextMacrotask, stopLearning } from '@leaktight/heap';
import { lineageOf, type NotReplayed, type SuiteNode, type TestNode } from '@leaktight/model';
import { cpuTime, now } from '@leaktight/resources';
import { type Candidate, replayable } from './candidate.ts';
import { hasHung, ranOutOfTime } from './deadline.ts';
import { afterMicrotasks, idleTime, loopTurns } from './event-loop.ts';
import { bytesInUse, exceeds, hasRoomFor, MEGABYTE } from './memory-guard.ts';
import type { ReplaySession } from './replay-session.ts';
import type { ReplayFailure } from './replayer.ts';

/**
 * Without its inline caches, a hot loop can be a hundred times slower. Only a run this short can afford that,
 * with as much again for each megabyte, since the sampler slows those too.
 */
const BRIEF_WORK_MS = 10;
/** A replay that ran out of time was waiting, if it was idle this many times as long as it was busy. */
const WAITING_RATIO = 3;
/** What a file's experiments may add to the heap. */
const EXPERIMENT_BYTES = 96 * MEGABYTE;

/** Is told just before and just after each replay. */
export interface RunObserver {
  runStarts(test: TestNode, how: RunOptions): void;
  runEnded(passed: boolean): void;
}

export interface RunOptions {
  /** Snapshots are compared too. See `Replayer.runTest`. */
  strict?: boolean | undefined;
  /** The checker made up the conditions, so a failure does not stop the test's replays. */
  isProbe?: boolean | undefined;
  /** What it allocates is measured anew. */
  weighs?: boolean | undefined;
  /** The watch follows the project's new collections at once. */
  glances?: boolean | undefined;
  /** Each turn of the event loop is costly, as it is after a mark in V8's object ids. */
  sparesTurns?: boolean | undefined;
  /** It is sampled exactly, so V8 is kept from learning meanwhile if it may be tuned. */
  isSampledExactly?: boolean | undefined;
}

type State = { -readonly [Key in keyof Candidate]: Candidate[Key] };
type Visit = (neighbours: Candidate[]) => Promise<void>;

/** Owns the replays of one file: each test's state, which suites are open, and the budgets for time and memory. */
export class Scheduler {
  readonly #observer: RunObserver | undefined;
  /** In the order in which the tests ended. */
  readonly #states = new Map<TestNode, State>();
  #session: ReplaySession | undefined;
  #openSuites = new Set<SuiteNode>();
  #budgetMs = 0;
  #budgetStart: { wallMs: number; ownMs: number } | undefined;
  #memoryLimit = 0;

  constructor(observer?: RunObserver) {
    this.#observer = observer;
  }

  get candidates(): Candidate[] {
    return [...this.#states.values()];
  }

  get session(): ReplaySession {
    if (!this.#session) throw new Error('No replay session is open');
    return this.#session;
  }

  add(test: TestNode, cost: Pick<Candidate, 'weight' | 'durationMs'>): Candidate {
    const state = { test, runs: 0, ...cost };
    this.#states.set(test, state);
    return state;
  }

  remove(test: TestNode): void {
    this.#states.delete(test);
  }

  find(test: TestNode): Candidate | undefined {
    return this.#states.get(test);
  }

  /** Ends the test's replays. The first reason stands, unless this one `isTheCause` of that. */
  stop(test: TestNode, why: NotReplayed, isTheCause = false): void {
    const state = this.#states.get(test);
    if (state && (!state.stopped || isTheCause)) state.stopped = why;
  }

  /** Replays can be asked for only within `work`. `budgetMs` is for its experiments. */
  async during<Result>(session: ReplaySession, budgetMs: number, work: () => Promise<Result>): Promise<Result> {
    this.#session = session;
    this.#openSuites = new Set(session.openSuites);
    this.#budgetMs = budgetMs;
    this.#budgetStart = undefined;
    this.#memoryLimit = bytesInUse() + EXPERIMENT_BYTES;
    try {
      return await work();
    } finally {
      this.#session = undefined;
    }
  }

  /**
   * What is left of the budget, which runs from the first time that this is asked. Time that the machine gave to other
   * processes is not counted, so that a busy one makes the same experiments.
   */
  remainingMs(): number {
    const [wallMs, ownMs] = [now(), cpuTime() + idleTime()];
    this.#budgetStart ??= { wallMs, ownMs };
    return Math.max(0, this.#budgetMs - Math.min(wallMs - this.#budgetStart.wallMs, ownMs - this.#budgetStart.ownMs));
  }

  hasTimeFor({ durationMs }: Candidate, runs: number): boolean {
    return runs * durationMs < this.remainingMs();
  }

  hasMemoryLeft(): boolean {
    return !exceeds(this.#memoryLimit);
  }

  /**
   * Opens each suite that holds a candidate once, as a real run does, and hands `visit` each stretch of
   * neighbouring tests while their suite is open. Resolves when every `afterAll` has run.
   */
  pass(candidates: Candidate[], visit: Visit): Promise<void> {
    const wanted = new Set(candidates);
    return this.#visitLevel(replayable(this.candidates.filter((one) => wanted.has(one))), 0, visit);
  }

  /** Keeps the suites that hold all the candidates open, so that the passes of `body` do not repeat their hooks. */
  withinSharedSuites(candidates: Candidate[], body: () => Promise<void>): Promise<void> {
    const [first = [], ...others] = candidates.map(({ test }) => lineageOf(test.parent));
    const enter = ([suite, ...inner]: SuiteNode[]): Promise<void> =>
      suite ? this.#withinSuite(suite, candidates, () => enter(inner)) : body();
    return enter(first.filter((suite, depth) => others.every((lineage) => lineage[depth] === suite)));
  }

  /** Runs one test again and again between one `beforeAll` and one `afterAll`. */
  repeat(candidate: Candidate, runs: number, around?: { before(): void; after(): void }): Promise<void> {
    return this.pass([candidate], async () => {
      around?.before();
      for (let run = 0; run < runs; run++) await this.replay(candidate, { strict: true });
      around?.after();
    });
  }

  /** Runs a test once more, unless it has been stopped, and says whether it passed. Its suite must be open. */
  async replay(candidate: Candidate, how: RunOptions = {}): Promise<boolean> {
    const { test } = candidate;
    const state = this.#states.get(test) as State;
    if (!state.stopped && !hasRoomFor(state.weight))
      this.stop(test, { cause: 'no-room', reason: 'the heap has no room for another run' });
    if (state.stopped) return false;
    const start = now();
    const meter = how.weighs ? new AllocationMeter() : undefined;
    let hung = false;
    this.#observer?.runStarts(test, how);
    const fault = await this.asTurnOf(test, how, async () => {
      const [turnsBefore, idleBefore, cpuBefore] = [loopTurns(), idleTime(), cpuTime()];
      const failure = await this.#runTest(state, how);
      const idleMs = idleTime() - idleBefore;
      const busyMs = Math.min(now() - start - idleMs, cpuTime() - cpuBefore);
      hung = idleMs > WAITING_RATIO * busyMs;
      state.busyMs = Math.min(state.busyMs ?? busyMs, busyMs);
      state.turns = loopTurns() - turnsBefore;
      return failure;
    });
    const passed = !fault && !state.stopped;
    this.#observer?.runEnded(passed);
    if (meter) state.weight = meter.stop();
    if (passed) Object.assign(state, { runs: state.runs + 1, durationMs: Math.min(state.durationMs, now() - start) });
    else if (fault && !how.isProbe) this.#fail(test, 'it', fault, hung);
    return passed;
  }

  /** Runs some of the test's code under the guard, and returns what went wrong in it or just after. */
  async asTurnOf(
    test: TestNode,
    { sparesTurns }: RunOptions,
    work: () => Promise<ReplayFailure | undefined>,
  ): Promise<ReplayFailure | undefined> {
    const { progress, resources, guard, containment } = this.session;
    progress.update(test.name);
    resources.replayStarted(test);
    guard?.turnOf(test);
    const failure = await work();
    // Node reports an unhandled rejection only once the microtasks are done.
    await (sparesTurns ? afterMicrotasks() : nextMacrotask());
    const stragglers = guard?.stragglers();
    if (stragglers) await stragglers;
    resources.replayEnded(test);
    const incident = containment.takeIncident();
    return guard?.turnEnded() ? failure : (incident ?? failure);
  }

  async #runTest({ test, busyMs, weight }: State, how: RunOptions): Promise<ReplayFailure | undefined> {
    const { replayer, tunesEngine } = this.session;
    const isBrief = (busyMs ?? Number.POSITIVE_INFINITY) <= BRIEF_WORK_MS * (1 + weight / MEGABYTE);
    const resumeLearning = how.isSampledExactly && tunesEngine && isBrief ? stopLearning() : undefined;
    try {
      return await replayer.runTest(test, !how.strict);
    } finally {
      resumeLearning?.();
    }
  }

  async #visitLevel(candidates: Candidate[], depth: number, visit: Visit): Promise<void> {
    const stretches: { suite: SuiteNode | undefined; members: Candidate[] }[] = [];
    for (const candidate of candidates) {
      const suite = lineageOf(candidate.test.parent)[depth];
      const last = stretches.at(-1);
      if (last && last.suite === suite) last.members.push(candidate);
      else stretches.push({ suite, members: [candidate] });
    }
    for (const { suite, members } of stretches) {
      if (suite) await this.#withinSuite(suite, members, () => this.#visitLevel(members, depth + 1, visit));
      else await visit(members);
    }
  }

  async #withinSuite(suite: SuiteNode, members: Candidate[], body: () => Promise<void>): Promise<void> {
    if (this.#openSuites.has(suite)) return body();
    const { guard, resources, replayer } = this.session;
    let opened = false;
    // What a test's timer began between passes must not be taken for the hooks' doing.
    await guard?.stragglers();
    resources.replayStarted(suite);
    guard?.turnOf(suite);
    const failure = await replayer.withinSuite(suite, async () => {
      opened = true;
      await this.#hooksEnded();
      this.#openSuites.add(suite);
      try {
        await body();
      } finally {
        this.#openSuites.delete(suite);
        guard?.turnOf(suite, 'afterAll');
      }
    });
    resources.replayEnded(suite);
    const wasRefused = await this.#hooksEnded();
    // The guard knows whose check a refused teardown costs.
    if (!failure || (opened && wasRefused)) return;
    for (const { test } of members) this.#fail(test, `its ${opened ? 'afterAll' : 'beforeAll'} hook`, failure, false);
  }

  /** Whether the guard refused the hooks anything. */
  async #hooksEnded(): Promise<boolean> {
    const { guard, containment } = this.session;
    await guard?.stragglers();
    if (!guard?.turnEnded()) return false;
    await nextMacrotask();
    containment.takeIncident();
    return true;
  }

  #fail(test: TestNode, who: string, failure: ReplayFailure, wasIdle: boolean): void {
    const cause = !ranOutOfTime(failure) ? 'failed' : hasHung(failure, wasIdle) ? 'hung' : 'too-slow';
    const detail = (failure.message.trim().split('\n')[0] || 'an error with no message').slice(0, 120);
    const setting =
      this.session.openSuites.size === 0 && cause === 'failed'
        ? 'if an afterAll hook closes something made at import time, set "replayAt": "before-teardown"'
        : undefined;
    this.stop(test, { cause, reason: `${who} fails when run again`, detail, setting });
  }
}
