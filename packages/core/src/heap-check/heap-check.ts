import { stopInlining } from '@leaktight/heap';
import { whoseCode } from '@leaktight/known';
import { groupBy, type TestNode } from '@leaktight/model';
import { isSet } from '@leaktight/watch';
import { causeFileOf, partsOfCause } from '../keeping/cause-key.ts';
import { statementOf } from '../keeping/keeping-stack.ts';
import { LiveScripts } from '../keeping/live-scripts.ts';
import { AssignmentWatch, dictionaryPointsIn } from '../probes/assignments.ts';
import type { Bench } from '../probes/bench.ts';
import { confirm } from '../probes/sampler/confirm.ts';
import type { SamplerContext } from '../probes/sampler/sampled-pass.ts';
import { screen } from '../probes/sampler/screen.ts';
import { traceReplay } from '../probes/trace.ts';
import { openWatch, type WatchedHolder } from '../probes/watch.ts';
import { type Candidate, replayable } from '../replay/candidate.ts';
import type { ReplaySession } from '../replay/replay-session.ts';
import { Scheduler } from '../replay/scheduler.ts';
import { Gatherer } from '../retention/gather.ts';
import { type HeapLeak, onePerCause } from '../retention/one-per-cause.ts';
import { ProvedCauses } from '../retention/proved-causes.ts';
import { stackOf } from '../retention/real-run.ts';
import type { Retention } from '../retention/retention.ts';
import { Examiner } from './examiner.ts';
import { examineKnownAssignments } from './known-assignments.ts';
import { repeatForResources, repeatForWasm } from './outside-heap.ts';
import { repeatBodies } from './repeat-body.ts';
import type { CheckSettings } from './settings.ts';
import { SnapshotStep } from './snapshot-step.ts';

export interface HeapCheckParts {
  realm: typeof globalThis;
  /** Is asked once, when the real runs are over. */
  settings(): CheckSettings;
  /** One function is checked, at the user's request, and not a file's tests. */
  isCallback?: boolean;
  currentTest?(): TestNode | undefined;
}

interface Judging {
  settings: CheckSettings;
  examiner: Examiner;
  snapshots: SnapshotStep;
}

/**
 * Finds the memory that the tests of one file leak. The real runs are watched, and every passed test can be judged on
 * that alone. Replays add to it, in steps that each cost more than the last and get only what that left open:
 *
 * 1. The screen replays each test twice, under the watch and the allocation sampler.
 * 2. Each holder that a real run or a replay enlarged goes to the rule, which may ask for experiments.
 * 3. More sampled runs tell whatever else was left from V8's own learning.
 * 4. One snapshot finds the holders of that, which go to the rule too, and describes the leaks that are new to the run.
 */
export class HeapCheck {
  readonly scheduler: Scheduler;
  readonly #parts: HeapCheckParts;
  readonly #bench: Bench & SamplerContext;
  readonly #gatherer: Gatherer;
  readonly #wasmLeaks = new Map<Candidate, HeapLeak[]>();
  readonly #examined = new Set<Candidate>();
  #dictionaries: AssignmentWatch | undefined;
  #judging: Judging | undefined;

  constructor(parts: HeapCheckParts) {
    const watch = openWatch(parts.realm, parts.currentTest);
    const scripts = new LiveScripts();
    this.#parts = parts;
    this.scheduler = new Scheduler({
      runStarts: (test, { glances = false }) => watch.runStarts(test, false, glances),
      runEnded: (passed) => watch.runEnded(passed),
    });
    this.#gatherer = new Gatherer(watch, scripts, parts.isCallback ? 'callback' : undefined);
    this.#bench = {
      ...{ realm: parts.realm, scheduler: this.scheduler, watch, scripts, clocksAheadMs: 0 },
      takeOutExplained: ({ test }) => {
        for (const holder of this.#grownBy(test, 0)) if (this.#isExplained(holder, test)) holder.takeOutReplaysOf(test);
      },
      unexplainedGrowth: ({ test }, sinceRun) =>
        this.#grownBy(test, sinceRun).filter((holder) => this.#gatherer.kindOf(holder, test) === 'unknown'),
    };
  }

  /** Only a replay's samples show a plain object that grows, so without replays the project's assignments are watched. */
  realRunStarts(test: TestNode, mayNotBeReplayed: boolean): void {
    const { watch, scripts } = this.#bench;
    if (mayNotBeReplayed && !this.#dictionaries) {
      const points = dictionaryPointsIn(scripts);
      this.#dictionaries = new AssignmentWatch(this.#bench, watch, points, true);
      if (points.length === 0) scripts.close();
    }
    watch.runStarts(test, true);
  }

  realRunEnded(): void {
    this.#bench.watch.runEnded();
  }

  /** Notes what the real runs have left. Call when their teardown is over, or before replays that come earlier. */
  takeStock(): Promise<void> {
    this.#dictionaries?.stop();
    this.#bench.scripts.close();
    return this.#gatherer.takeStock(this.scheduler.candidates);
  }

  /** Replays the candidates, and makes the experiments that their verdicts need. */
  async replay(session: ReplaySession, candidates: Candidate[]): Promise<void> {
    this.#gatherer.isReplayers = (collection) => session.replayer.owns?.(collection) ?? false;
    // V8 would inline a repeated test into its caller, and the test's leak would then look like the runner's own.
    const resumeInlining = session.tunesEngine ? stopInlining() : undefined;
    try {
      await this.scheduler.during(session, this.#judge().settings.confirmMs, () =>
        this.#replay(replayable(candidates)),
      );
    } finally {
      resumeInlining?.();
      this.#bench.scripts.close();
      const replays = candidates.reduce((sum, { runs }) => sum + runs, 0);
      traceReplay('in all: %d replays of %d tests', replays, candidates.length);
    }
  }

  /** Whether the test's replays showed a leak, or something that may be one. */
  grewInReplays(candidate: Candidate): boolean {
    const { examiner } = this.#judge();
    const grew = (one: Retention): boolean => one.evidence.experiments.replay?.outcome === 'broke';
    const isShown = (one: Retention): boolean =>
      one.candidate === candidate && grew(one) && !!examiner.observationOf(one);
    return examiner.retentions.some(isShown) || Boolean(this.#wasmLeaks.get(candidate)?.length);
  }

  /** The test is then judged from its real run. */
  discardReplaysOf(candidate: Candidate): void {
    const { retentions } = this.#judge().examiner;
    retentions.splice(0, retentions.length, ...retentions.filter((one) => one.candidate !== candidate));
    this.#wasmLeaks.delete(candidate);
    this.#examined.delete(candidate);
  }

  /** The verdicts, once the real teardown and any replays are over. */
  leaksOf(candidates: Candidate[]): Map<Candidate, HeapLeak[]> {
    const { examiner, snapshots } = this.#judge();
    try {
      for (const candidate of candidates.filter((one) => !this.#examined.has(one)))
        for (const retention of this.#gatherer.retentionsOf(candidate)) examiner.add(retention);
      snapshots.afterRealRuns();
      const byTest = groupBy(examiner.retentions, ({ candidate }) => candidate);
      const leaksOf = (candidate: Candidate): HeapLeak[] =>
        (byTest.get(candidate) ?? []).flatMap((retention) => {
          const observation = examiner.observationOf(retention, true);
          if (observation) examiner.share(retention);
          return observation ? { observation, holder: retention.holderClass ?? 'user' } : [];
        });
      return new Map(
        candidates.map((one) => [one, [...onePerCause(leaksOf(one)), ...(this.#wasmLeaks.get(one) ?? [])]]),
      );
    } finally {
      this.#bench.scripts.close();
    }
  }

  /** For replays that came before the real teardown, which may have emptied what they filled. */
  reconsider(): void {
    for (const { holder, evidence, candidate } of this.#judge().examiner.retentions) {
      const wasEmptied =
        holder?.isAlive && evidence.realRun && this.#gatherer.realRuns.of(holder, candidate.test)?.left === 0;
      if (wasEmptied && holder.growthBy(candidate.test).grew === 0) Object.assign(evidence.realRun ?? {}, { left: 0 });
    }
  }

  close(): void {
    this.#dictionaries?.stop();
    this.#bench.watch.close();
    this.#bench.scripts.close();
  }

  async #replay(candidates: Candidate[]): Promise<void> {
    const [bench, gatherer] = [this.#bench, this.#gatherer];
    const { scheduler, watch, scripts } = bench;
    const { settings, examiner, snapshots } = this.#judge();
    // A test that leaves handles fails anyway, and its heap is judged once they are closed.
    const leavesNoHandles = ({ test }: Candidate): boolean => !scheduler.session.resources.leavesHandles(test);
    const isOpen = (candidate: Candidate): boolean => leavesNoHandles(candidate) && !examiner.fails(candidate);
    for (const candidate of candidates) this.#examined.add(candidate);

    const groups = await screen(bench, candidates, this.#parts.isCallback ?? false);
    const screened = groups.flatMap(({ suspects }) => suspects);
    await examiner.examine(candidates.filter(leavesNoHandles).flatMap((candidate) => gatherer.retentionsOf(candidate)));
    await examineKnownAssignments(
      bench,
      gatherer,
      examiner,
      settings,
      screened.filter(({ candidate }) => isOpen(candidate)),
    );
    scripts.close();

    const beforeConfirming = watch.runCount;
    const confirmed = await confirm(bench, groups, isOpen);
    const grownLate = replayable(candidates)
      .flatMap((candidate) => gatherer.retentionsOf(candidate, beforeConfirming))
      .filter(
        (one) => (one.holder?.growthBy(one.candidate.test, beforeConfirming).grew ?? 0) >= 2 && !examiner.has(one),
      );
    await examiner.examine(grownLate);
    await snapshots.afterReplays(confirmed, screened);

    await repeatForResources(scheduler, candidates, settings);
    // An object in the heap that stands for the memory is the better account of it.
    const wasm = await repeatForWasm(
      scheduler,
      candidates.filter((one) => !this.grewInReplays(one)),
      settings,
    );
    for (const [one, leaks] of wasm)
      this.#wasmLeaks.set(
        one,
        leaks.map((observation) => ({ observation, holder: 'user' })),
      );
    if (settings.repeat !== 'body') return;
    for (const retention of await repeatBodies(bench, gatherer, candidates.filter(isOpen)))
      if (!examiner.has(retention)) examiner.add(retention);
  }

  #judge(): Judging {
    if (this.#judging) return this.#judging;
    const settings = this.#parts.settings();
    const proved = new ProvedCauses(settings.needsOwnSizes ? undefined : settings.file?.sharedFolder);
    const examiner = new Examiner(this.#bench, this.#gatherer, proved, settings);
    this.#judging = {
      settings,
      examiner,
      snapshots: new SnapshotStep(this.#bench, this.#gatherer, examiner, settings),
    };
    return this.#judging;
  }

  #grownBy(test: TestNode, sinceRun: number): WatchedHolder[] {
    return this.#bench.watch.holdersOf(test).filter((holder) => holder.growthBy(test, sinceRun).grew >= 2);
  }

  /** Whether the holder has a verdict, or will get one with no snapshot. */
  #isExplained(holder: WatchedHolder, test: TestNode): boolean {
    const { examiner, settings } = this.#judge();
    const kind = this.#gatherer.kindOf(holder, test);
    const frames = stackOf(holder, test);
    const url = frames[0]?.url ?? '';
    // A DOM's lists have an order that other fields rely on, and its sets have none.
    if (kind === 'own-records') return Boolean(whoseCode(url).library?.isDom) && isSet(holder.readable);
    if (!this.scheduler.session.mayAlter || kind === 'unknown') return false;
    if (kind === 'test-double' || kind === 'test-tool') return true;
    if (examiner.retentions.some((one) => one.isRead && statementOf(one.frames) === statementOf(frames))) return true;
    // Under the sampler, reading the code for the exact cause would be too slow.
    const causes = [...(settings.file?.acceptedCauses ?? []), ...examiner.proved.all().keys()];
    return causes.some((cause) => partsOfCause(cause).file === causeFileOf(url));
  }
}
