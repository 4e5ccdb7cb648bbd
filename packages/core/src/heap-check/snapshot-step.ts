import { getHeapStatistics } from 'node:v8';
import { whoseCode } from '@leaktight/known';
import { formatBytes, groupBy } from '@leaktight/model';
import { untracked } from '@leaktight/resources';
import type { Result } from '@leaktight/rule';
import { BROKE, HELD, NO_TIME } from '../experiments/trial.ts';
import { growthOfCollection } from '../growth/collection-growth.ts';
import { portableHolderPath } from '../growth/describe-growth.ts';
import type { Bench } from '../probes/bench.ts';
import { EXPERIMENTS, SNAPSHOT } from '../probes/limits.ts';
import { describeSamples } from '../probes/sampler/describe-samples.ts';
import { type SamplerContext, samplePass } from '../probes/sampler/sampled-pass.ts';
import { bytesPerRun, candidatesOf, memoryPerRun, type Suspect } from '../probes/sampler/suspect.ts';
import { type Measured, measureGrowth, snapshotNow } from '../probes/snapshot/measure.ts';
import { likenessTo, oneOfEachKind } from '../probes/snapshot/resemblance.ts';
import { affordable, costOfTrying } from '../probes/snapshot/trial-cost.ts';
import { traceReplay } from '../probes/trace.ts';
import { exceedsOnHeap, MEGABYTE } from '../replay/memory-guard.ts';
import { survivesCollections } from '../replay/patient-collection.ts';
import { sketchOf } from '../retention/describe.ts';
import type { Gatherer } from '../retention/gather.ts';
import type { Retention } from '../retention/retention.ts';
import type { Examiner } from './examiner.ts';
import { canLeak, examineMeasured, shows } from './from-snapshot.ts';
import { examineKnownAssignments } from './known-assignments.ts';
import type { CheckSettings } from './settings.ts';

const heapBytes = (): number => getHeapStatistics().used_heap_size;
const without = <Item>(items: Item[], others: Item[]): Item[] => items.filter((item) => !others.includes(item));

/** A snapshot finds the holders that no statement gave away, and adds the size and the owner to a known leak's report. */
export class SnapshotStep {
  constructor(
    private readonly bench: Bench & SamplerContext,
    private readonly gatherer: Gatherer,
    private readonly examiner: Examiner,
    private readonly settings: CheckSettings,
  ) {}

  /** `confirmed` tests leave memory that no known holder explains. The `screened` ones' samples say where leaks were made. */
  async afterReplays(confirmed: Suspect[], screened: Suspect[]): Promise<void> {
    const toDescribe = this.#toDescribe(
      ({ candidate, evidence }) => !candidate.stopped && evidence.experiments.replay?.outcome === 'broke',
    );
    const suspectOf = ({ candidate, runs }: Retention): Suspect => ({
      ...{ candidate, rounds: [], grownCollections: [], census: false, interval: 1, externalBytes: 0 },
      ...[...confirmed, ...screened].find((suspect) => suspect.candidate === candidate),
      isSteady: runs?.grew === runs?.total,
    });
    // The runs before the snapshot add to the heap too.
    const comingBytes = confirmed.reduce((bytes, suspect) => bytes + 4 * bytesPerRun(suspect), 0);
    const isTooLarge = (): boolean => heapBytes() + comingBytes > this.settings.maxSnapshotMb * MEGABYTE;
    const mustSample = confirmed.length > 0 && (await survivesCollections(isTooLarge));
    // Where a snapshot is taken anyway, it describes all that are known.
    const described =
      confirmed.length > 0 && !mustSample ? toDescribe : toDescribe.filter((one) => this.#isWorthASnapshot(one));
    for (const retention of without(toDescribe, described)) {
      const note = `the size is all that the test left, since ${this.#tooLarge(isTooLarge())}`;
      retention.sampled = await describeSamples(this.bench.scheduler, suspectOf(retention), note, retention.frames);
    }
    const known = [...groupBy(described, ({ candidate }) => candidate).values()].map(([first]) => suspectOf(first));
    const open = confirmed.filter(({ candidate }) => !candidatesOf(known).includes(candidate));
    if (mustSample) for (const suspect of open) await this.#bySamples(suspect, this.#tooLarge(true), true);
    else await this.#measureAll(known, described, open);
  }

  /** For the leaks of tests that were not replayed. With no marks, a snapshot can give only the path to the holder. */
  afterRealRuns(): void {
    const wanted = this.#toDescribe(({ holder }) => holder?.readable !== undefined).filter(
      (one) => this.#isWorthASnapshot(one) && (this.settings.file?.needsSnapshots || !one.code?.isModuleVariable),
    );
    if (wanted.length === 0) return;
    this.bench.scripts.close();
    const { graph, snapshotFile } = snapshotNow(untracked(this.settings.snapshotPath));
    for (const retention of wanted) {
      const readable = retention.holder?.readable;
      const growth = readable && growthOfCollection(graph, readable, retention.perRun);
      const path = growth && portableHolderPath(growth.path);
      this.examiner.noteMeasured(
        retention,
        path && { ...sketchOf(retention), path, ...(snapshotFile && { snapshotFile }) },
      );
    }
  }

  /** For each cause that has not been described in this run, the retention that is cheapest to measure. */
  #toDescribe(isEligible: (retention: Retention) => boolean): Retention[] {
    const { examiner, settings } = this;
    const wanted = examiner.retentions.filter((retention) => {
      if (retention.measured || retention.sampled || !isEligible(retention)) return false;
      const proved = examiner.provedOf(retention);
      const outcome = proved?.observation && !settings.needsOwnSizes ? undefined : examiner.outcomeOf(retention);
      return outcome === 'fails' || (outcome === 'warns' && settings.file?.needsSnapshots);
    });
    const costOf = ({ candidate }: Retention): number => candidate.weight * (1 + (candidate.turns ?? 0));
    const causes = groupBy(wanted, (retention) => (!settings.needsOwnSizes && retention.cause) || retention);
    return Array.from(causes.values(), (same) => same.toSorted((a, b) => costOf(a) - costOf(b))[0] as Retention);
  }

  #isWorthASnapshot({ code }: Retention): boolean {
    const { maxSnapshotMb, file } = this.settings;
    const worth = code?.isModuleVariable ? SNAPSHOT.forSizeBytes : SNAPSHOT.forOwnerBytes;
    const limit = Math.min(maxSnapshotMb * MEGABYTE, file?.needsSnapshots ? Number.POSITIVE_INFINITY : worth);
    this.bench.scripts.close();
    return !exceedsOnHeap(limit);
  }

  #tooLarge(byOption: boolean): string {
    const size = `a heap of ${formatBytes(heapBytes())}`;
    return byOption
      ? `${size} is too large to snapshot (see the maxSnapshotMb option)`
      : `${size} is not snapshotted for that alone (the keepSnapshots option takes one)`;
  }

  /** Many suspects mostly have one cause, so when measuring them all would be slow, one of each kind goes first. */
  async #measureAll(known: Suspect[], described: Retention[], all: Suspect[]): Promise<void> {
    const { examiner, bench } = this;
    const { scheduler } = bench;
    const isCostly = costOfTrying(all) > SNAPSHOT.cheapShare * this.settings.confirmMs;
    const first = isCostly ? affordable(oneOfEachKind(all), scheduler.remainingMs() / 2) : all;
    const tried = [...known, ...first];
    await this.#measure(tried, described);
    const grows = ({ candidate }: Suspect): boolean =>
      examiner.retentions.some((one) => one.candidate === candidate && one.measured && examiner.observationOf(one));
    const likeCleared = likenessTo(tried.filter((suspect) => !suspect.candidate.stopped && !grows(suspect)));
    const likeLeaking = likenessTo(tried.filter(grows));
    let open = without(all, tried).filter((suspect) => likeCleared(suspect) < 1);
    if (open.length === 0) return;

    const reached = await examineKnownAssignments(bench, this.gatherer, examiner, this.settings, open);
    const isExplained = (suspect: Suspect): boolean => reached.has(suspect.candidate) && likeLeaking(suspect) === 1;
    open = open.filter(
      (suspect) => !suspect.candidate.stopped && !examiner.fails(suspect.candidate) && !isExplained(suspect),
    );
    traceReplay('%d suspects were measured first, and %d of the others stay in doubt', tried.length, open.length);
    const second = scheduler.remainingMs() > 0 ? affordable(open, scheduler.remainingMs()) : [];
    await this.#measure(second, []);
    for (const suspect of without(open, second))
      await this.#bySamples(suspect, 'there was no time for a snapshot', false);
  }

  async #measure(suspects: Suspect[], described: Retention[]): Promise<void> {
    const { bench, gatherer, examiner } = this;
    if (suspects.length === 0) return;
    const order = bench.scheduler.candidates;
    bench.scripts.close();
    const measured = await measureGrowth(bench, {
      suspects: suspects.toSorted((a, b) => order.indexOf(a.candidate) - order.indexOf(b.candidate)),
      keepAs: untracked(this.settings.snapshotPath),
      growing: ({ test }, sinceRun) =>
        bench.watch
          .holdersOf(test)
          .filter((one) => one.growthBy(test, sinceRun).grew >= 2 && gatherer.kindOf(one, test) !== 'own-records'),
      leakedByOthers: (candidate) =>
        examiner.retentions
          .filter(
            (one) => one.candidate !== candidate && /^(Array|Set)$/.test(one.holderType) && examiner.outcomeOf(one),
          )
          .map(({ holder }) => holder?.readable)
          .filter((list) => list !== undefined),
    });
    const unclaimed = new Set(measured);
    for (const retention of examiner.retentions.filter(
      ({ evidence }) => evidence.experiments.replay?.outcome !== 'held',
    )) {
      const alike = measured.filter((one) => shows(one, retention));
      const own = alike.find((one) => unclaimed.has(one)) ?? alike[0];
      if (own) unclaimed.delete(own);
      retention.holderClass = own?.growth.holder ?? retention.holderClass;
      // A collection that the snapshot does not show is held only by the runner, a timer or a handle.
      const isAnswered = own || (described.includes(retention) && !retention.store && !retention.candidate.stopped);
      if (isAnswered) examiner.noteMeasured(retention, own && canLeak(own) ? own.observation : undefined);
    }
    await this.#examine([...unclaimed].filter(canLeak));
  }

  async #examine(measured: Measured[]): Promise<void> {
    const { bench } = this;
    if (measured.length === 0) return;
    await bench.scheduler.pass(
      measured.map(({ suspect }) => suspect.candidate),
      async (neighbours) => {
        for (const one of measured)
          if (neighbours.includes(one.suspect.candidate))
            await examineMeasured(bench, this.gatherer, this.examiner, one);
      },
    );
    await bench.scheduler.session.resources.passEnded();
  }

  /** Without a snapshot the holder is unknown, and the function that allocates stands for it. */
  async #bySamples(suspect: Suspect, why: string, soaks: boolean): Promise<void> {
    const { candidate, rounds } = suspect;
    const observation = await describeSamples(
      this.bench.scheduler,
      suspect,
      `no type, preview or holder, because ${why}`,
    );
    if (!observation) return;
    const maker = rounds
      .flat()[0]
      ?.frames()
      .find(({ url }) => !['node', 'runner'].includes(whoseCode(url).whose));
    const retention = this.gatherer.bare(candidate, 'code', [], maker?.url, BROKE);
    Object.assign(retention, { sampled: observation, isRead: true });
    retention.evidence.source = { removes: true, suggests: ['soak'] };
    const unknown: Result = { outcome: 'not-tried', why: 'its holder is not known' };
    Object.assign(retention.evidence.experiments, {
      expiry: unknown,
      limit: unknown,
      soak: soaks ? await this.#soak(suspect) : NO_TIME,
    });
    this.examiner.add(retention);
  }

  /** The sampler shows whether what the first runs made outlives many more. */
  async #soak(suspect: Suspect): Promise<Result> {
    const { candidate, interval } = suspect;
    const rounds = Math.min(EXPERIMENTS.soakRuns, Math.floor(SNAPSHOT.mostSoakedBytes / memoryPerRun(suspect)));
    if (rounds <= suspect.rounds.length) return BROKE;
    if (!this.bench.scheduler.hasTimeFor(candidate, rounds * SNAPSHOT.sampledSlowdown)) return NO_TIME;
    const plan = { name: 'soak', members: [candidate], rounds, interval, earlier: [suspect], thorough: true };
    return (await samplePass(this.bench, plan)).length > 0 ? BROKE : HELD;
  }
}
