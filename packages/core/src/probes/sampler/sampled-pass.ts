import { getHeapStatistics } from 'node:v8';
import { type Sample, type Sampling, startSampling, stopCompiling } from '@leaktight/heap';
import { now } from '@leaktight/resources';
import { type Candidate, replayable } from '../../replay/candidate.ts';
import { isLibrarysAllocation } from '../../replay/library-records.ts';
import { externalBytesInUse, MEGABYTE } from '../../replay/memory-guard.ts';
import type { Scheduler } from '../../replay/scheduler.ts';
import { settle } from '../../replay/settle.ts';
import { endTimersOf } from '../early-timers.ts';
import { CONFIRM, SCREEN } from '../limits.ts';
import { traceReplay } from '../trace.ts';
import { takeCensus, type Watch } from '../watch.ts';
import { recurringSamples } from './recurring-samples.ts';
import type { Suspect } from './suspect.ts';

/** What the sampler needs of the rest of the check. It is left only the memory that no known holder explains. */
export interface SamplerContext {
  scheduler: Scheduler;
  watch: Watch;
  /** Takes what the test's replays added out of the holders that are accounted for. */
  takeOutExplained(candidate: Candidate): void;
  /** The collections that grew after the run of this number, by no statement that can be judged. */
  unexplainedGrowth(candidate: Candidate, sinceRun: number): object[];
}

export interface Plan {
  /** For the trace. */
  name: string;
  members: Candidate[];
  rounds: number;
  interval: number;
  /** Collections are found by a census, since the calls that add to them cannot be followed. */
  census?: boolean | undefined;
  /** Growth counts from after the run of this number. By default that is from this pass on. */
  sinceRun?: number | undefined;
  strict?: boolean | undefined;
  /** See `settle`. */
  thorough?: boolean | undefined;
  /** A test stays a suspect only for what it was suspected of before. */
  earlier?: Suspect[] | undefined;
}

/** About how long a full collection would take now. */
export const collectionMs = (): number => (getHeapStatistics().used_heap_size / MEGABYTE) * CONFIRM.collectionMs;

/** One pass under the sampler: `run`, then `look` once all teardown is done, and `stop` whatever happens. */
export class SampledPass {
  readonly #context: SamplerContext;
  readonly #plan: Plan;
  readonly #phases = new Map<Candidate, number[]>();
  readonly #sinceRun: number;
  #startedAt = 0;
  #externalBefore = 0;
  #sampling: Sampling | undefined;
  #resumeCompiling: (() => void) | undefined;

  constructor(context: SamplerContext, plan: Plan) {
    this.#context = context;
    this.#plan = plan;
    this.#sinceRun = plan.sinceRun ?? context.watch.runCount;
  }

  /** Replays each stretch of neighbouring tests as a whole, for the planned number of rounds. */
  async run(): Promise<void> {
    const { scheduler, watch } = this.#context;
    const { members, rounds, interval, strict } = this.#plan;
    const how = { strict, isSampledExactly: interval === 1 };
    for (const candidate of members) this.#phases.set(candidate, []);
    // New machine code outlives a run as a leak does. Only a long computation would miss it.
    const mayCompute = members.some(({ busyMs, durationMs }) => (busyMs ?? durationMs) >= SCREEN.slowRunMs);
    if (scheduler.session.tunesEngine && !mayCompute) this.#resumeCompiling = stopCompiling();
    await scheduler.pass(members, async (neighbours) => {
      // Not before, so that the first hooks and the census run at full speed.
      const sampling = this.#sampling ?? this.#start();
      for (let round = 0; round < rounds; round++) {
        for (const candidate of replayable(neighbours)) {
          this.#phases.get(candidate)?.push(sampling.mark());
          await scheduler.replay(candidate, how);
        }
      }
      sampling.mark();
      // What a variable keeps of the last run would look like a leak, so one more run replaces it.
      const last = neighbours.at(-1);
      if (rounds === 1 && last && last === members.at(-1)) await scheduler.replay(last, how);
    });
    watch.takeCensus([]);
  }

  /** The tests that left something in every round. */
  async look(): Promise<Suspect[]> {
    const { scheduler, takeOutExplained, unexplainedGrowth } = this.#context;
    const { session } = scheduler;
    const { members, rounds, interval, thorough, earlier, census = false } = this.#plan;
    const leftResources = await session.resources.passEnded();
    this.#resumeCompiling?.();
    if (!this.#sampling) return [];
    // Those have a verdict of their own, and would show again in the heap.
    session.resources.releaseLeftoversOf(leftResources);
    if (session.mayAlter) for (const candidate of replayable(members)) await endTimersOf(session, candidate);
    for (const candidate of members) takeOutExplained(candidate);
    await settle(session, thorough || now() - this.#startedAt > SCREEN.collectionsPerPass * collectionMs());
    const byPhase = groupByPhase(this.#sampling.finish().filter((sample) => !isLibrarysAllocation(sample)));
    const externalBytes = Math.max(0, externalBytesInUse() - this.#externalBefore) / rounds;
    const suspects = replayable(members).flatMap((candidate) => {
      const survivors = (this.#phases.get(candidate) ?? []).map((phase) => byPhase.get(phase) ?? []);
      const known = earlier && (earlier.find((suspect) => suspect.candidate === candidate)?.rounds ?? []);
      const recurring = known?.length === 0 ? [] : recurringSamples(survivors, known);
      const grownCollections = unexplainedGrowth(candidate, this.#sinceRun);
      if (recurring.length === 0 && grownCollections.length === 0) return [];
      return { candidate, rounds: recurring, grownCollections, interval, externalBytes, census };
    });
    this.#trace(suspects);
    return suspects;
  }

  stop(): void {
    this.#resumeCompiling?.();
    this.#sampling?.stop();
  }

  #start(): Sampling {
    const { watch, scheduler } = this.#context;
    this.#startedAt = now();
    this.#externalBefore = externalBytesInUse();
    if (this.#plan.census) takeCensus(watch, scheduler.session.realm);
    this.#sampling = startSampling(this.#plan.interval);
    return this.#sampling;
  }

  #trace(suspects: Suspect[]): void {
    const { name, members, interval } = this.#plan;
    const ms = Math.round(now() - this.#startedAt);
    traceReplay('%s: %d tests at interval %d in %d ms', name, members.length, interval, ms);
    for (const { candidate, rounds } of suspects) {
      const site = rounds.at(-1)?.[0]?.site ?? 'a growing collection';
      const sizes = rounds.map((round) => `${round.reduce((bytes, { size }) => bytes + size, 0)}/${round.length}`);
      traceReplay('%s: "%s" left bytes/objects %s, from %s', name, candidate.test.name, sizes.join(' '), site);
    }
  }
}

export async function samplePass(context: SamplerContext, plan: Plan): Promise<Suspect[]> {
  const pass = new SampledPass(context, plan);
  try {
    await pass.run();
    return await pass.look();
  } finally {
    pass.stop();
  }
}

function groupByPhase(samples: Sample[]): Map<number, Sample[]> {
  const byPhase = new Map<number, Sample[]>();
  for (const sample of samples) {
    for (let phase = sample.phase; phase <= sample.latestPhase; phase++) {
      if (!byPhase.get(phase)?.push(sample)) byPhase.set(phase, [sample]);
    }
  }
  return byPhase;
}
