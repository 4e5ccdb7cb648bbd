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

/** Code does not notice when these go, as it may when a node or a socket does. A temp file is simply left alone. */
const canGoBetweenRuns = ({ kind }: Resource): boolean =>
  kind === 'timer' || kind === 'listener' || kind === 'object-url' || kind === 'temp-file';

/** Follows what one file's replays open, says what comes back with each of them, and clears it away. */
export class ReplayResources {
  readonly #runs: FileRuns;
  readonly #wasm = new WasmWatch();

  constructor(runs: FileRuns) {
    this.#runs = runs;
  }

  /** Whether each further run of the test would leave something that cannot be taken away between runs. */
  leavesHandles(test: TestNode): boolean {
    const repeated = this.#runs.quietOf(test).filter(({ repetition }) => repetition);
    return [...this.#runs.errorsOf(test), ...repeated].some(({ leftover }) => !canGoBetweenRuns(leftover.resource));
  }

  /** Whether something that the test left has come back in each replay, but in too few to rule out a small pool. */
  needsProof(test: TestNode): boolean {
    const { replays } = this.#runs;
    const repetitions = this.#runs.quietOf(test).flatMap(({ repetition }) => repetition ?? []);
    const unproved = repetitions.filter((repetition) => !replays.isProved(repetition));
    if (unproved.length === 0) return false;
    // What has come back only once has no verdict yet.
    if (unproved.some(({ grew }) => grew < 2)) return true;
    // Beyond that, more runs only guard against a false failure, so a warning needs none.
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

  /** After a pass, takes away what came back in each replay of these tests, so that the heap does not show it too. */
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

  /** Once the guard is lifted, no timer that a replay left may call back. */
  silenceReplayTimers(): void {
    this.#runs.replays.silenceTimers();
  }

  /** Stops the real run's intervals and unref'd timers, which could otherwise send out what the replays have queued. */
  silenceBackgroundTimers(): void {
    for (const run of this.#runs.allReal()) {
      for (const { resource } of run.stillOpen()) {
        if (!(resource instanceof Timer)) continue;
        if (!resource.keepsAlive()) resource.silenced = true;
        // A silenced one could no longer clear itself, and would hold the process open.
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

  /** Does nothing before the real teardown, because an afterAll hook may still close the same things. */
  releaseReplayLeftovers(): void {
    if (!this.#runs.leftAtTeardown) return;
    const quiet = [...this.#runs.leftAtTeardown.values()].flatMap((leftovers) => leftovers.quiet);
    this.#runs.replays.release(quiet.map(({ resource }) => resource));
  }
}
