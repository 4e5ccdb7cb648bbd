import { collectThoroughly } from '@leaktight/heap';
import { groupBy, type Observation, type TestNode } from '@leaktight/model';
import { patchRealm, type Resource, startTracker, stopTracker, Timer } from '@leaktight/resources';
import { breakOnAlloc } from '../allocation/break-on-alloc.ts';
import { HookCheckpoint } from '../allocation/hook-checkpoint.ts';
import { currentOptions } from '../options/current.ts';
import { runConcurrently, stopFollowingConcurrentRuns } from './concurrency.ts';
import { Ledger } from './ledger.ts';
import { type Leftovers, leftoversOf, mayBeDropped, worthWaitingFor } from './leftovers.ts';
import { NewGlobals } from './new-globals.ts';
import { toObservations } from './observations.ts';
import { QuietJudge } from './quiet-judge.ts';
import { type QuietLeftover, withRepetitions } from './quiet-leftovers.ts';
import { Replays, releaseQuietly } from './replays.ts';
import { isTestOwner, type Owner, Run } from './run.ts';
import { settle } from './settling.ts';
import type { Judged } from './sight.ts';
import { judgeOnceSettled } from './strict-verdict.ts';
import { traceResources } from './trace.ts';
import { mayBeFirstUse } from './verdicts/after-replays.ts';
import { WasmWatch } from './wasm-watch.ts';

/** Code does not notice when these go. It may well when a node or a socket does. */
const canGoBetweenRuns = ({ kind }: Resource): boolean =>
  kind === 'timer' || kind === 'listener' || kind === 'object-url';

const awaitsReplays = ({ sighting }: Judged): boolean => mayBeFirstUse(sighting.facts);

/** Follows what one test file's tests and suites open, in their real runs and their replays, and judges it. */
export class FileResources {
  readonly #realm: typeof globalThis;
  readonly #replays = new Replays();
  readonly #ledger = new Ledger((entry) => this.#replays.made(entry));
  readonly #wasm = new WasmWatch();
  readonly #realRuns = new Map<Owner, Run[]>();
  readonly #hookAtStart = new HookCheckpoint();
  readonly #hookCheckpoints = new Map<Run, HookCheckpoint>();
  readonly #hooksLeft = new Map<Owner, Observation[]>();
  readonly #globals: NewGlobals;
  readonly #globalsAdded = new Map<Owner, string[]>();
  #file: Owner | undefined;
  #atTeardown: { leftovers: Map<Run, Leftovers>; globals: Map<Owner, Observation[]> } | undefined;

  constructor(realm: typeof globalThis) {
    this.#realm = realm;
    patchRealm(realm);
    this.#globals = new NewGlobals(realm);
    startTracker(this.#ledger);
  }

  ownerStarted(owner: Owner): void {
    this.#file ??= owner;
    patchRealm(this.#realm);
    breakOnAlloc(currentOptions().breakOnAlloc);
    const run = this.#realRun(owner);
    if (isTestOwner(owner) && owner.concurrent) return;
    this.#hookCheckpoints.set(run, new HookCheckpoint());
    if (isTestOwner(owner)) this.#globals.take();
  }

  ownerEnded(owner: Owner): void {
    const run = this.#ledger.openRunOf(owner, 'real');
    if (!run) return;
    const hooksLeft = this.#end(run);
    if (hooksLeft.length > 0) this.#hooksLeft.set(owner, hooksLeft);
    const added = isTestOwner(owner) && !owner.concurrent ? this.#globals.take() : [];
    if (added.length > 0) this.#globalsAdded.set(owner, added);
    if (run.entries.length > 0) traceResources(run);
  }

  runAs<Result>(owner: Owner, work: () => Result): Result {
    // Jest 29 starts the body of a concurrent test before it says that the test has started.
    return this.#ledger.openRunOf(owner, 'replay') ? work() : runConcurrently(this.#realRun(owner), work);
  }

  async observeNow(test: TestNode): Promise<Observation[]> {
    const hooksLeft = this.#hooksLeft.get(test) ?? [];
    this.#hooksLeft.delete(test);
    const { strict, graceMs } = currentOptions();
    const run = this.#realRuns.get(test)?.at(-1);
    if (!strict || !run || run.excused) return hooksLeft;
    const judged = await judgeOnceSettled(() => run.stillOpen().map(({ resource }) => resource), graceMs);
    run.excused = judged.length > 0;
    return [...hooksLeft, ...toObservations(judged)];
  }

  forget(owner: Owner): void {
    for (const run of this.#realRuns.get(owner) ?? []) run.excused = true;
    this.#hooksLeft.delete(owner);
    this.#globalsAdded.delete(owner);
  }

  async teardownDone(): Promise<void> {
    const { graceMs } = currentOptions();
    const runs = [this.#ledger.importRun, ...[...this.#realRuns.values()].flat()];
    this.#collectStrays();
    await settle(() => runs.flatMap(worthWaitingFor), graceMs, true);
    if (runs.some(mayBeDropped)) await collectThoroughly();
    stopFollowingConcurrentRuns();
    this.#replays.reconsider();
    this.#atTeardown = {
      leftovers: new Map(runs.filter((run) => run.entries.length > 0).map((run) => [run, leftoversOf(run, graceMs)])),
      globals: new Map([...this.#globalsAdded].map(([owner, names]) => [owner, this.#globals.observe(names)])),
    };
    this.releaseReplayLeftovers();
  }

  /** Whether each further run of the test would leave something that cannot be taken away between runs. */
  leavesHandles(test: TestNode): boolean {
    const repeated = this.#quietOf(test).filter(({ repetition }) => repetition);
    return [...this.#errorsOf(test), ...repeated].some(({ sighting }) => !canGoBetweenRuns(sighting.resource));
  }

  /** Whether something that the test left has come back in each replay, but in too few to rule out a small pool. */
  needsProof(test: TestNode): boolean {
    return this.#quietOf(test).some(({ repetition }) => repetition && !this.#replays.isProved(repetition));
  }

  /** What the test would be reported for, if its replays went on leaving what they have. */
  repeatedBy(test: TestNode): Observation[] {
    const repeated = this.#quietOf(test).filter(({ repetition }) => repetition);
    return toObservations(new QuietJudge([], this.#replays).judge(test, repeated));
  }

  wasmGrowthPerRun(test: TestNode): number {
    return this.#wasm.growthPerRun(test);
  }

  /** After a pass, takes away what came back in each replay of these tests, so that the heap does not show it too. */
  releaseLeftoversOf(tests: ReadonlySet<TestNode>): void {
    if (!this.#atTeardown) return;
    for (const test of tests) {
      const blamed = new Set(this.#quietOf(test).map(({ repetition }) => repetition?.sightings[0].resource.site));
      this.#replays.releaseRepeated(test, (resource) => canGoBetweenRuns(resource) || !blamed.has(resource.site));
    }
  }

  replayStarted(owner: Owner): void {
    breakOnAlloc(undefined);
    stopFollowingConcurrentRuns();
    const run = new Run('replay', owner);
    this.#ledger.start(run);
    this.#hookCheckpoints.set(run, new HookCheckpoint());
    this.#replays.started(owner, run);
    if (isTestOwner(owner)) this.#wasm.runStarts(owner);
  }

  replayEnded(owner: Owner): void {
    const run = this.#ledger.openRunOf(owner, 'replay');
    if (!run) return;
    this.#end(run);
    if (run.entries.length > 0) this.#replays.keep(run);
    if (isTestOwner(owner)) this.#wasm.runEnded(owner);
  }

  runThatMade(timer: Resource): Pick<Run, 'phase' | 'owner'> | undefined {
    return this.#ledger.runThatMade(timer);
  }

  abandonReplaysOf(owner: Owner): void {
    this.#replays.abandon(owner);
  }

  /** Once the guard is lifted, no timer that a replay left may call back. */
  silenceReplayTimers(): void {
    this.#replays.silenceTimers();
  }

  /** An interval from the real run could flush what replays have queued. Nobody waits for one, or for an unref'd timer. */
  silenceBackgroundTimers(): void {
    for (const run of [this.#ledger.importRun, ...[...this.#realRuns.values()].flat()]) {
      for (const { resource } of run.stillOpen()) {
        if (!(resource instanceof Timer)) continue;
        if (!resource.keepsAlive()) resource.silenced = true;
        // A silenced one could no longer clear itself, and would hold the process open.
        else if (resource.repeats) releaseQuietly(resource);
      }
    }
  }

  passEnded(): Promise<Set<TestNode>> {
    return this.#replays.passEnded(currentOptions().graceMs);
  }

  shortTimersSettled(limitMs: number): Promise<void> {
    return this.#replays.shortTimersSettled(limitMs);
  }

  /** Before the real teardown this waits for it, because an afterAll hook may still close the same things. */
  releaseReplayLeftovers(): void {
    if (!this.#atTeardown) return;
    const quiet = [...this.#atTeardown.leftovers.values()].flatMap((leftovers) => leftovers.quiet);
    this.#replays.release(quiet.map(({ resource }) => resource));
  }

  /** The sites of what the owner's real runs have left that only replays can judge. */
  quietSitesOf(owner: Owner): string[] {
    const left = [...this.#quietOf(owner), ...this.#errorsOf(owner).filter(awaitsReplays)];
    return left.map(({ sighting }) => sighting.resource.site).sort();
  }

  /** `skipsQuiet` is true of the owners whose quiet leftovers have a verdict from an earlier run's replays. */
  observe(skipsQuiet?: (owner: Owner) => boolean): Map<Owner, Observation[]> {
    const leftovers = groupBy(this.#atTeardown?.leftovers ?? [], ([run]) => run.owner ?? this.#file);
    const quietJudge = new QuietJudge([...(this.#atTeardown?.leftovers.values() ?? [])], this.#replays);
    const globals = this.#atTeardown?.globals;
    const observations = new Map<Owner, Observation[]>();
    for (const [owner, runs] of this.#realRuns) {
      if (runs.every((run) => run.excused)) continue;
      const errors = leftovers.get(owner)?.flatMap(([, left]) => left.errors) ?? [];
      const judged = errors.filter((error) => !awaitsReplays(error));
      if (!skipsQuiet?.(owner)) {
        const isSetAgain = ({ sighting }: Judged): boolean => !this.#replays.neverSetAgain(owner, sighting.resource);
        judged.push(...errors.filter(awaitsReplays).filter(isSetAgain));
        judged.push(...quietJudge.judge(owner, this.#quietOf(owner)));
      }
      const all = [...toObservations(judged), ...(this.#hooksLeft.get(owner) ?? []), ...(globals?.get(owner) ?? [])];
      if (all.length > 0) observations.set(owner, all);
    }
    return observations;
  }

  close(): void {
    this.#replays.release([]);
    stopTracker(this.#ledger);
    this.#ledger.close();
    stopFollowingConcurrentRuns();
    breakOnAlloc(undefined);
    this.#hookAtStart.restore();
  }

  #errorsOf(owner: Owner): Judged[] {
    return (this.#realRuns.get(owner) ?? []).flatMap((run) => this.#atTeardown?.leftovers.get(run)?.errors ?? []);
  }

  #quietOf(owner: Owner): QuietLeftover[] {
    const runs = (this.#realRuns.get(owner) ?? []).filter((run) => !run.excused);
    // Before the real teardown, whatever is open may yet be left.
    const leftBy = (run: Run) => (this.#atTeardown ? this.#atTeardown.leftovers.get(run) : leftoversOf(run, 0));
    const quiet = runs.flatMap((run) => leftBy(run)?.quiet ?? []);
    return withRepetitions(runs, quiet, this.#replays.repetitionsOf(owner));
  }

  #realRun(owner: Owner): Run {
    let run = this.#ledger.openRunOf(owner, 'real');
    if (run) return run;
    run = new Run('real', owner);
    this.#ledger.start(run);
    this.#realRuns.set(owner, [...(this.#realRuns.get(owner) ?? []), run]);
    return run;
  }

  /** Returns the observation of an allocation hook that the run left changed. */
  #end(run: Run): Observation[] {
    this.#ledger.end(run);
    const checkpoint = this.#hookCheckpoints.get(run);
    this.#hookCheckpoints.delete(run);
    const observations = run.phase === 'real' ? (checkpoint?.observe() ?? []) : [];
    checkpoint?.restore();
    return observations;
  }

  /** After the file, what is made outside any run comes from replays, or is too late to blame on anyone. */
  #collectStrays(): void {
    const strays = new Run('replay');
    strays.end();
    this.#ledger.collectStraysIn(strays);
  }
}
