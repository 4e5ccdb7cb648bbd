import type { Observation, TestNode } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { type Resource, Timer } from '@leaktight/resources';
import { breakOnAlloc } from '../allocation/break-on-alloc.ts';
import { levelOf } from '../verdict/level.ts';
import { stopFollowingConcurrentRuns } from './concurrency.ts';
import type { FileRuns } from './file-runs.ts';
import { judgeQuiet } from './quiet-verdicts.ts';
import { releaseQuietly } from './replays.ts';
import { reportLeftovers } from './report-leftovers.ts';
import { isTestOwner, type Owner, type Run } from './run.ts';
import { isShortTimeout } from './verdicts/timeouts.ts';
import { WasmWatch } from './wasm-watch.ts';

/**
 * Whether it can be released between replays without the code noticing, as it would with a node or
 * a socket. Releasing a temp file does nothing.
 */
const canGoBetweenRuns = ({ kind }: Resource): boolean =>
  kind === 'timer' || kind === 'listener' || kind === 'object-url' || kind === 'temp-file';

/** Follows what one file's replays open, reports what each replay leaves again, and releases it. */
export class ReplayResources {
  readonly #runs: FileRuns;
  readonly #wasm = new WasmWatch();

  constructor(runs: FileRuns) {
    this.#runs = runs;
  }

  /** Whether each further replay of the test would leave something that cannot be released between replays. */
  leavesHandles(test: TestNode): boolean {
    const repeated = this.#runs.quietOf(test).filter(({ repetition }) => repetition);
    return [...this.#runs.errorsOf(test), ...repeated].some(({ leftover }) => !canGoBetweenRuns(leftover.resource));
  }

  /** Whether every replay has left something again, but there were too few replays to rule out a small pool. */
  needsProof(test: TestNode): boolean {
    const { replays } = this.#runs;
    const repetitions = this.#runs.quietOf(test).flatMap(({ repetition }) => repetition ?? []);
    const unproved = repetitions.filter((repetition) => !replays.isProved(repetition));
    if (unproved.length === 0) return false;
    // One repeat is too little for any verdict.
    if (unproved.some(({ grew }) => grew < 2)) return true;
    // After that, more replays only protect against a false failure, so a mere warning needs none.
    const { levels } = currentOptions();
    return this.repeatedBy(test).some((leak) => !['warn', 'off'].includes(levelOf(leak, levels)));
  }

  /** What the test would be reported for, if its replays went on leaving what they have. */
  repeatedBy(test: TestNode): Observation[] {
    const repeated = this.#runs.quietOf(test).filter(({ repetition }) => repetition);
    const judged = judgeQuiet(new Map([[test, repeated]]), this.#runs.replays).get(test) ?? [];
    return reportLeftovers(judged, currentOptions(), false);
  }

  wasmGrowthPerRun(test: TestNode): number {
    return this.#wasm.growthPerRun(test);
  }

  /**
   * After a pass, releases what these tests left in each replay, so that the heap check does not
   * report it a second time.
   */
  releaseLeftoversOf(tests: ReadonlySet<TestNode>): void {
    if (!this.#runs.leftAtTeardown) return;
    for (const test of tests) {
      const blamed = new Set(this.#runs.quietOf(test).map(({ repetition }) => repetition?.leftovers[0].resource.site));
      this.#runs.replays.releaseRepeated(test, (resource) => canGoBetweenRuns(resource) || !blamed.has(resource.site));
    }
  }

  timersOfEachRun(test: TestNode): Timer[] {
    return this.#runs.replays.timersOfEachRun(test);
  }

  replayStarted(owner: Owner): void {
    breakOnAlloc(undefined);
    stopFollowingConcurrentRuns();
    this.#runs.startReplay(owner);
    if (isTestOwner(owner)) this.#wasm.runStarts(owner);
  }

  replayEnded(owner: Owner): void {
    const run = this.#runs.ledger.openRunOf(owner, 'replay');
    if (!run) return;
    this.#runs.end(run);
    if (run.entries.length > 0) this.#runs.replays.keep(run);
    if (isTestOwner(owner)) this.#wasm.runEnded(owner);
  }

  runThatMade(timer: Resource): Pick<Run, 'phase' | 'owner'> | undefined {
    return this.#runs.ledger.runThatMade(timer);
  }

  abandonReplaysOf(owner: Owner): void {
    this.#runs.replays.abandon(owner);
  }

  /** For a test whose replay failed or hung. What that replay did not repeat is judged from the real runs. */
  replaysCutShort(owner: Owner): void {
    this.#runs.replays.noteCutShort(owner);
  }

  /** Call this before the guard is lifted, so that no timer left by a replay runs unguarded. */
  silenceReplayTimers(): void {
    this.#runs.replays.silenceTimers();
  }

  /** Stops the real run's intervals and unref'd timers, which could otherwise send out what the replays have queued. */
  silenceBackgroundTimers(): void {
    for (const run of this.#runs.allReal()) {
      for (const { resource } of run.stillOpen()) {
        if (!(resource instanceof Timer)) continue;
        if (!resource.keepsAlive()) resource.silenced = true;
        // Clear an interval that is ref'd. If it were only silenced, it could never clear itself,
        // and would hold the process open.
        else if (resource.repeats) releaseQuietly(resource);
      }
    }
  }

  async passEnded(): Promise<Set<TestNode>> {
    const left = [...(this.#runs.leftAtTeardown?.values() ?? [])].flatMap(({ errors }) => errors);
    const timeouts = left.flatMap(({ leftover }) => (isShortTimeout(leftover.facts) ? leftover.resource : []));
    await this.#runs.replays.timerLoops.tryStatementsOf(timeouts);
    return this.#runs.replays.passEnded(currentOptions().graceMs);
  }

  shortTimersSettled(limitMs: number): Promise<void> {
    return this.#runs.replays.shortTimersSettled(limitMs);
  }

  /**
   * Releases what the replays left. It does nothing before the real teardown, because an afterAll
   * hook may still close the same things.
   */
  releaseReplayLeftovers(): void {
    if (!this.#runs.leftAtTeardown) return;
    const quiet = [...this.#runs.leftAtTeardown.values()].flatMap((leftovers) => leftovers.quiet);
    this.#runs.replays.release(quiet.map(({ resource }) => resource));
  }
}
