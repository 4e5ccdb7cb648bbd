import { collectThoroughly } from '@leaktight/heap';
import { groupBy, type Observation, type TestNode } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { patchRealm, startTracker, stopTracker } from '@leaktight/resources';
import { breakOnAlloc } from '../allocation/break-on-alloc.ts';
import { HookCheckpoint } from '../allocation/hook-checkpoint.ts';
import { runConcurrently, stopFollowingConcurrentRuns } from './concurrency.ts';
import { FileRuns } from './file-runs.ts';
import type { Judged } from './leftover.ts';
import { NewGlobals } from './new-globals.ts';
import { judgeQuiet } from './quiet-verdicts.ts';
import { ReplayResources } from './replay-resources.ts';
import { reportLeftovers } from './report-leftovers.ts';
import { isTestOwner, type Owner } from './run.ts';
import { settle } from './settling.ts';
import { judgeOnceSettled } from './strict-verdict.ts';
import { leftoversOf, mayBeDropped, worthWaitingFor } from './teardown-leftovers.ts';
import { traceResources } from './trace.ts';
import { mayBeFirstUse } from './verdicts/after-replays.ts';
import { isShortTimeout } from './verdicts/timeouts.ts';

/** Whether only replays can judge this timeout, by showing if it is set only on first use, or sets itself again. */
const awaitsReplays = ({ leftover: { facts } }: Judged): boolean => mayBeFirstUse(facts) || isShortTimeout(facts);

/** Follows what one test file's tests and suites open, and judges it. */
export class FileResources {
  readonly #realm: typeof globalThis;
  readonly #runs = new FileRuns();
  readonly inReplays = new ReplayResources(this.#runs);
  readonly #hookAtStart = new HookCheckpoint();

  readonly #hooksLeft = new Map<Owner, Observation[]>();
  readonly #globals: NewGlobals;
  readonly #globalsAdded = new Map<Owner, string[]>();
  #file: Owner | undefined;
  #globalsLeft = new Map<Owner, Observation[]>();

  constructor(realm: typeof globalThis) {
    this.#realm = realm;
    patchRealm(realm);
    this.#globals = new NewGlobals(realm);
    startTracker(this.#runs.ledger);
  }

  ownerStarted(owner: Owner): void {
    this.#file ??= owner;
    patchRealm(this.#realm);
    breakOnAlloc(currentOptions().breakOnAlloc);
    const run = this.#runs.startReal(owner);
    if (isTestOwner(owner) && owner.concurrent) return;
    this.#runs.watchAllocationHook(run);
    if (isTestOwner(owner)) this.#globals.take();
  }

  ownerEnded(owner: Owner): void {
    const run = this.#runs.ledger.openRunOf(owner, 'real');
    if (!run) return;
    const hooksLeft = this.#runs.end(run);
    if (hooksLeft.length > 0) this.#hooksLeft.set(owner, hooksLeft);
    const added = isTestOwner(owner) && !owner.concurrent ? this.#globals.take() : [];
    if (added.length > 0) this.#globalsAdded.set(owner, added);
    if (run.entries.length > 0) traceResources(run);
  }

  runAs<Result>(owner: Owner, work: () => Result): Result {
    // Jest 29 starts the body of a concurrent test before it says that the test has started.
    return this.#runs.ledger.openRunOf(owner, 'replay') ? work() : runConcurrently(this.#runs.startReal(owner), work);
  }

  async observeNow(test: TestNode): Promise<Observation[]> {
    const hooksLeft = this.#hooksLeft.get(test) ?? [];
    this.#hooksLeft.delete(test);
    const { strict, graceMs } = currentOptions();
    const run = this.#runs.real.get(test)?.at(-1);
    if (!strict || !run || run.excused) return hooksLeft;
    const judged = await judgeOnceSettled(() => run.stillOpen().map(({ resource }) => resource), graceMs);
    run.excused = judged.length > 0;
    return [...hooksLeft, ...reportLeftovers(judged, currentOptions())];
  }

  forget(owner: Owner): void {
    for (const run of this.#runs.real.get(owner) ?? []) run.excused = true;
    this.#hooksLeft.delete(owner);
    this.#globalsAdded.delete(owner);
  }

  async teardownDone(): Promise<void> {
    const { graceMs } = currentOptions();
    const runs = this.#runs.allReal();
    this.#runs.collectStrays();
    await settle(() => runs.flatMap(worthWaitingFor), graceMs, true);
    if (runs.some(mayBeDropped)) await collectThoroughly();
    stopFollowingConcurrentRuns();
    this.#runs.replays.reconsider();
    this.#runs.leftAtTeardown = new Map(
      runs.filter((run) => run.entries.length > 0).map((run) => [run, leftoversOf(run, graceMs)]),
    );
    this.#globalsLeft = new Map([...this.#globalsAdded].map(([owner, names]) => [owner, this.#globals.observe(names)]));
    this.inReplays.releaseReplayLeftovers();
  }

  /** The sites of the owner's leftovers that only replays can judge. */
  quietSitesOf(owner: Owner): string[] {
    const left = [...this.#runs.quietOf(owner), ...this.#runs.errorsOf(owner).filter(awaitsReplays)];
    return left.map(({ leftover }) => leftover.resource.site).sort();
  }

  /**
   * Judges what each owner left. `skipsQuiet` is true for an owner whose quiet leftovers already
   * have a remembered verdict.
   */
  observe(skipsQuiet?: (owner: Owner) => boolean): Map<Owner, Observation[]> {
    const leftovers = groupBy(this.#runs.leftAtTeardown ?? [], ([run]) => run.owner ?? this.#file);
    const owners = [...this.#runs.real].flatMap(([owner, runs]) => (runs.every((run) => run.excused) ? [] : owner));
    const toJudge = owners.filter((owner) => !skipsQuiet?.(owner));
    const quiet = judgeQuiet(new Map(toJudge.map((owner) => [owner, this.#runs.quietOf(owner)])), this.#runs.replays);
    const observations = new Map<Owner, Observation[]>();
    for (const owner of owners) {
      const errors = leftovers.get(owner)?.flatMap(([, left]) => left.errors) ?? [];
      const timeouts = quiet.has(owner) ? errors.filter(awaitsReplays) : [];
      const judged = [
        ...errors.filter((error) => !awaitsReplays(error)),
        ...timeouts.flatMap((timeout) => this.#afterReplays(owner, timeout) ?? []),
        ...(quiet.get(owner) ?? []),
      ];
      const all = [
        ...reportLeftovers(judged, currentOptions()),
        ...(this.#hooksLeft.get(owner) ?? []),
        ...(this.#globalsLeft.get(owner) ?? []),
      ];
      if (all.length > 0) observations.set(owner, all);
    }
    return observations;
  }

  close(): void {
    this.#runs.replays.release([]);
    stopTracker(this.#runs.ledger);
    this.#runs.ledger.close();
    stopFollowingConcurrentRuns();
    breakOnAlloc(undefined);
    this.#hookAtStart.restore();
  }

  #afterReplays(owner: Owner, { leftover, verdict }: Judged): Judged | undefined {
    const { replays } = this.#runs;
    const { resource, facts } = leftover;
    if (mayBeFirstUse(facts) && replays.neverSetAgain(owner, resource)) return undefined;
    const setsItselfAgain = replays.timerLoops.isLoop(resource) ?? facts.setsItselfAgain;
    return { leftover: { ...leftover, facts: { ...facts, setsItselfAgain } }, verdict };
  }
}
