import type { Observation } from '@leaktight/model';
import { type Bound, decide, type Experiment, type Result, settleUntried } from '@leaktight/rule';
import { tryExpiry } from '../experiments/expiry.ts';
import { tryLimit } from '../experiments/limit.ts';
import { findGrowingHolder, goesOnGrowing, trySoak } from '../experiments/replays.ts';
import { BROKE, HELD, MAY_NOT_ALTER, Trial } from '../experiments/trial.ts';
import { boundsSuggestedBy } from '../keeping/holder-code.ts';
import type { Bench } from '../probes/bench.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import { traceHeap } from '../probes/trace.ts';
import { type Candidate, failedAgain } from '../replay/candidate.ts';
import { describeRetention } from '../retention/describe.ts';
import type { Gatherer } from '../retention/gather.ts';
import type { ProvedCause, ProvedCauses } from '../retention/proved-causes.ts';
import { siteOf } from '../retention/real-run.ts';
import { notReplayed, type Retention, verdictOn } from '../retention/retention.ts';
import type { CheckSettings, Outcome } from './settings.ts';

const EVERY_RUN = { verdict: 'leak', claim: 'every-run', isWarning: false } as const;
const FIXTURE_IS_GONE: Result = { outcome: 'not-tried', why: 'the fixture does not outlive its test' };
const DECLINED: Result = { outcome: 'not-tried', why: 'it could not fail a test' };

/**
 * Gets the rule the experiments that it asks for. A result that is known already, of the same holder or the same cause,
 * takes no replay, so that a cause is proved once.
 */
export class Examiner {
  readonly retentions: Retention[] = [];
  /** The user has excused these whatever an experiment would show, so none is made. */
  readonly #excused = new Set<Retention>();

  constructor(
    private readonly bench: Bench,
    private readonly gatherer: Gatherer,
    readonly proved: ProvedCauses,
    private readonly settings: CheckSettings,
  ) {}

  /** Opens the suites of those that need replays. */
  async examine(retentions: Retention[]): Promise<void> {
    const open = retentions.filter((retention) => !this.add(retention));
    if (open.length === 0) return;
    const { scheduler } = this.bench;
    await scheduler.pass(
      open.map(({ candidate }) => candidate),
      async (neighbours) => {
        for (const candidate of neighbours)
          for (const retention of open) if (retention.candidate === candidate) await this.experimentOn(retention);
      },
    );
    // A suite's hook may have failed before its tests had their turn.
    for (const retention of open.filter(({ candidate }) => candidate.stopped)) this.#advance(retention);
    await scheduler.session.resources.passEnded();
  }

  /** Whether the same test's growth at the same site has been examined. */
  has({ candidate, frames }: Retention): boolean {
    const isSame = (other: Retention): boolean =>
      other.candidate === candidate && siteOf(other.frames) === siteOf(frames);
    return this.retentions.some((other) => isSame(other) && other.evidence.experiments.replay?.outcome === 'broke');
  }

  /** Takes the retention as far as it goes without a replay, and says whether that is to a verdict. */
  add(retention: Retention): boolean {
    this.retentions.push(retention);
    return this.#advance(retention) === undefined;
  }

  /** Call while the test's suite is open. `isCurrent`: its holder was found in this opening of the suite. */
  async experimentOn(retention: Retention, isCurrent = false): Promise<void> {
    const trial = new Trial(this.bench, retention);
    const { experiments } = retention.evidence;
    try {
      for (let next = this.#advance(retention); next; next = this.#advance(retention)) {
        const { experiment, isRequired } = next;
        if (isCurrent && experiment !== 'replay') {
          const result = await this.#try(trial, experiment as Bound, isRequired);
          if (!retention.candidate.stopped) experiments[experiment] = result;
          continue;
        }
        // Every trial starts by finding the holder, which is all that these two experiments do.
        trial.usesNewKeys = experiment === 'new-keys';
        const result = trial.usesNewKeys && !trial.mayAlter ? MAY_NOT_ALTER : await this.#watchItGrow(trial);
        if (!retention.candidate.stopped) experiments[trial.usesNewKeys ? 'new-keys' : 'replay'] = result;
        isCurrent = true;
      }
    } finally {
      trial.end();
    }
  }

  /** Nothing for what is harmless. Advice is costly, and is left out unless `withAdvice`. */
  observationOf(retention: Retention, withAdvice = false): Observation | undefined {
    const proved = this.provedOf(retention);
    const verdict = this.#excused.has(retention) ? EVERY_RUN : verdictOn(retention);
    if (verdict.verdict === 'harmless' || (proved?.isCleared && !retention.measured)) return undefined;
    const syntaxOf = withAdvice ? (url: string) => this.bench.scripts.at(url)?.syntax : undefined;
    return describeRetention(retention, verdict, proved, syntaxOf);
  }

  /** Nothing for what is harmless or undecided. */
  outcomeOf(retention: Retention): Outcome | undefined {
    if (this.#excused.has(retention)) return 'excused';
    const verdict = verdictOn(retention);
    if (verdict.verdict !== 'leak' || this.provedOf(retention)?.isCleared) return undefined;
    return this.#outcomeIf(retention, verdict);
  }

  /** The test fails whatever else it leaves, unless a snapshot may yet show that its leak is an accepted one. */
  fails(candidate: Candidate): boolean {
    const isCertain = (one: Retention): boolean =>
      !this.settings.file?.needsSnapshots || !!this.provedOf(one)?.observation;
    return this.retentions.some(
      (one) => one.candidate === candidate && this.outcomeOf(one) === 'fails' && isCertain(one),
    );
  }

  /** `observation` is missing where the snapshot showed that the holder is no test's to clear. */
  noteMeasured(retention: Retention, observation: Observation | undefined): void {
    retention.measured = observation;
    if (!observation) retention.evidence.owner = 'own-records';
    this.share(retention, !observation);
  }

  /** Tells the run's other tests and files of a cause that is a leak, or that a snapshot has cleared. */
  share(retention: Retention, isCleared = false): void {
    const { cause, candidate, evidence, broken, measured, exhausted } = retention;
    const isNews = isCleared || (verdictOn(retention).verdict === 'leak' && !this.#excused.has(retention));
    if (cause === undefined || !isNews || (this.provedOf(retention) && !measured && !isCleared)) return;
    const experiments = exhausted ? {} : evidence.experiments;
    this.proved.add({ cause, testName: candidate.test.name, experiments, broken, observation: measured, isCleared });
  }

  provedOf({ cause }: Retention): ProvedCause | undefined {
    return cause === undefined ? undefined : this.proved.all().get(cause);
  }

  #outcomeIf(retention: Retention, verdict: Parameters<typeof describeRetention>[1]): Outcome {
    const { file } = this.settings;
    if (!file) return verdict.isWarning ? 'warns' : 'fails';
    return file.outcomeOf(retention.candidate.test, describeRetention(retention, verdict, this.provedOf(retention)));
  }

  /** Adds the results that take no replay. Returns the experiment that does, if the rule needs one. */
  #advance(retention: Retention): { experiment: Experiment; isRequired: boolean } | undefined {
    const { evidence, candidate } = retention;
    for (;;) {
      if (evidence.experiments.replay) this.gatherer.read(retention);
      const decision = decide(evidence);
      if (this.#excused.has(retention)) return undefined;
      if (decision.verdict !== 'experiment') {
        const outcome = 'why' in decision ? decision.why : decision.verdict;
        if (retention.isRead) traceHeap('"%s" adds to %s (%s)', candidate.test.name, retention.code?.name, outcome);
        return undefined;
      }
      const { experiment, isRequired } = decision;
      const result =
        experiment === 'replay' ? this.#knownGrowth(retention) : this.#known(retention, experiment, isRequired);
      if (!result) return decision;
      evidence.experiments[experiment] = result;
    }
  }

  /** What the replays so far say. Two that grew are enough where nothing more could change the outcome. */
  #knownGrowth(retention: Retention): Result | undefined {
    const { candidate, holder, evidence } = retention;
    const grew = holder?.growthBy(candidate.test).grew ?? 0;
    if (candidate.stopped || candidate.runs === 0) return this.#growthBeforeStop(retention, grew);
    if (grew < 2) return grew === 0 ? HELD : undefined;
    this.gatherer.read(retention);
    if (this.#outcomeIf(retention, EVERY_RUN) === 'excused') this.#excused.add(retention);
    const isSettled =
      this.#excused.has(retention) || evidence.owner === 'test-helper' || this.#alike(retention).length > 0;
    // A holder that only replays have filled may be one that the real run left empty, which takes a look.
    if (!isSettled || (!evidence.realRun && !this.#excused.has(retention) && holder?.changes[0]?.before === 0))
      return undefined;
    retention.runs = {
      grew,
      total: Math.max(
        grew,
        holder?.changes.filter(({ test, run }) => test === candidate.test && !run.isReal).length ?? 0,
      ),
    };
    return BROKE;
  }

  #growthBeforeStop(retention: Retention, grew: number): Result {
    const { candidate, evidence } = retention;
    const untried = notReplayed(candidate);
    if (!failedAgain(candidate) || grew === 0) return untried;
    this.gatherer.read(retention);
    retention.runs = { grew, total: grew };
    if (this.#isUsedUp(retention)) return BROKE;
    // A replay that ends early must not take away what the real runs show by themselves.
    const byRealRuns = settleUntried(evidence, untried);
    if (grew >= 2 && (byRealRuns.verdict !== 'leak' || byRealRuns.isWarning)) return BROKE;
    retention.runs = undefined;
    return untried;
  }

  /** The test kept what it took in its real run, and then sat waiting, or failed after taking more in run after run. */
  #isUsedUp({ candidate, holder, evidence, code }: Retention): boolean {
    const { test, stopped } = candidate;
    if (!holder || !evidence.realRun?.left || !code?.removes || evidence.source?.suggests.includes('expiry'))
      return false;
    const tookMore = holder.changes.some((change) => change.test === test && !change.run.passed && change.gain > 0);
    const failedLate = stopped?.cause === 'failed' && holder.growthBy(test).grew >= EXPERIMENTS.watchRuns;
    return !tookMore && (stopped?.cause === 'hung' || failedLate);
  }

  #known(retention: Retention, experiment: Experiment, isRequired: boolean): Result | undefined {
    const { candidate, evidence } = retention;
    for (const other of this.#alike(retention)) {
      const result = other.experiments[experiment];
      // Which keys come round again depends on the test, and one class can have holders with and without a limit.
      const applies = experiment === 'soak' ? result?.outcome === 'broke' : other.isSameHolder || !mayDiffer(retention);
      if (!result || !applies || (result.outcome === 'not-tried' && !other.isSameHolder)) continue;
      retention.broken ??= other.broken;
      return result;
    }
    if (evidence.asked === 'body') return FIXTURE_IS_GONE;
    if (candidate.stopped || candidate.runs === 0) {
      retention.exhausted = this.#isUsedUp(retention);
      if (retention.exhausted) return BROKE;
      return { ...notReplayed(candidate), wasCutShort: evidence.experiments.replay?.outcome === 'broke' };
    }
    if (experiment === 'limit' && !retention.code?.gauges.length && !retention.code?.isHandedOver) return BROKE;
    return !isRequired && this.#outcomeIf(retention, EVERY_RUN) !== 'fails' ? DECLINED : undefined;
  }

  /** The earlier results for the same holder, and for the same cause where that was a leak. */
  #alike(retention: Retention): (Pick<ProvedCause, 'experiments' | 'broken'> & { isSameHolder?: boolean })[] {
    const { holder, cause } = retention;
    const here = this.retentions.flatMap((other) => {
      const { experiments } = other.evidence;
      const isSameHolder = holder !== undefined && other.holder === holder;
      if (other === retention || !(isSameHolder || (cause !== undefined && other.cause === cause))) return [];
      const grows = experiments.replay?.outcome === 'broke' || experiments['new-keys']?.outcome === 'broke';
      const { verdict } = decide(other.evidence);
      const isSettled = isSameHolder ? verdict !== 'experiment' : verdict === 'leak';
      return grows && isSettled && !other.exhausted ? { experiments, broken: other.broken, isSameHolder } : [];
    });
    return [...here, ...[this.provedOf(retention)].filter((proved) => proved !== undefined)];
  }

  async #watchItGrow(trial: Trial): Promise<Result> {
    const { retention } = trial;
    const { holder: earlier, evidence } = retention;
    const holder = await findGrowingHolder(trial);
    if (!holder) return HELD;
    // It has outlasted the suite, and was empty when the replays began, so the real run left nothing in it.
    if (holder === earlier && !evidence.realRun && !evidence.asked && holder.changes[0]?.before === 0)
      evidence.realRun = { left: 0, tests: 0, entries: 0, isOlderThanTest: true };
    this.gatherer.follow(retention, holder);
    return goesOnGrowing(trial);
  }

  #try(trial: Trial, bound: Bound, isRequired: boolean): Promise<Result> {
    return bound === 'expiry' ? tryExpiry(trial) : bound === 'limit' ? tryLimit(trial) : trySoak(trial, isRequired);
  }
}

/** Whether two holders of this one statement could differ, the one bounded or expiring and the other not. */
function mayDiffer({ code }: Retention): boolean {
  return !code || code.gauges.length > 0 || boundsSuggestedBy(code, false).length > 0;
}
