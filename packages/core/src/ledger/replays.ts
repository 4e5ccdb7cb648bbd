import { collectThoroughly } from '@leaktight/heap';
import { groupBy, type TestNode } from '@leaktight/model';
import { forgetLoneTimers, now, pause, type Resource, Timer, untrackedButGuarded } from '@leaktight/resources';
import { isStillOpen, type Repetition, repetitionsIn, type Series, stillRepeating } from './repetition.ts';
import { type Entry, isTestOwner, type Owner, type Run } from './run.ts';
import { isOneShot, settle } from './settling.ts';
import { fireQuietly, TimerLoops } from './timer-loops.ts';
import { BRIEF_TIMER_MS } from './verdicts/at-teardown.ts';

/** A site is a leak once it has left something in this many runs in a row. A smaller pool stops growing sooner. */
export const RUNS_TO_PROVE = 16;
/** A timer may set another before it cleans up, as a transition does. */
const TIMER_GENERATIONS = 4;

/** What the replays of a file's tests have left, and which of it came back with each run. */
export class Replays {
  readonly #unclean = new Set<Run>();
  readonly #pass = new Map<Owner, Series>();
  readonly #repetitions = new Map<Owner, Map<string, Repetition>>();
  readonly #leftByOnlyRun = new Map<Owner, Set<string>>();
  readonly #provedSites = new Set<string>();
  readonly #cutShort = new Set<Owner>();
  readonly timerLoops = new TimerLoops();

  started(owner: Owner, run: Run): void {
    const series = this.#pass.get(owner);
    if (series) series.runs++;
    else this.#pass.set(owner, { firstEpoch: run.epoch, runs: 1, unclean: new Set() });
  }

  made({ resource, run, isLate }: Entry): void {
    this.timerLoops.madeInReplay(resource);
    if (isLate) this.keep(run);
  }

  /** Whether the owner was replayed, and no replay in the file set a timer with the same statement. */
  neverSetAgain(owner: Owner, timer: Resource): boolean {
    return this.wasReplayed(owner) && !this.timerLoops.wasSetInReplay(timer);
  }

  /**
   * Whether the owner's replays ran to their end, so that what they did not leave again can be
   * taken for one-time set-up.
   */
  wasReplayed(owner: Owner): boolean {
    return this.#repetitions.has(owner) && !this.#cutShort.has(owner);
  }

  /** A replay that failed or hung may have left nothing only because it did not get that far. */
  noteCutShort(owner: Owner): void {
    this.#cutShort.add(owner);
  }

  /** Holds on to a run that may have something open. */
  keep(run: Run): void {
    this.#unclean.add(run);
    const series = run.owner && this.#pass.get(run.owner);
    if (series && run.epoch >= series.firstEpoch) series.unclean.add(run);
  }

  /** Returns undefined if the owner was not replayed enough to tell. */
  repetitionsOf(owner: Owner): Map<string, Repetition> | undefined {
    return this.#repetitions.get(owner);
  }

  isProved({ leftovers: [{ resource }] }: Repetition): boolean {
    return this.#provedSites.has(resource.site);
  }

  /** Whether the only replay of a test put a second node beside one that its real run left in the page. */
  wasDoubled(test: Owner, real: Resource): boolean {
    return real.kind === 'node' && real.state() === 'open' && this.#leftByOnlyRun.get(test)?.has(real.site) === true;
  }

  async passEnded(graceMs: number): Promise<Set<TestNode>> {
    for (let generation = 0; generation < TIMER_GENERATIONS && this.#fireBriefTimers(); generation++) await pause(0);
    let repeated = this.#newlyRepeated();
    const stillRepeated = (): Resource[] => {
      if (repeated.some((resource) => resource.state() === 'closed')) repeated = this.#newlyRepeated();
      return repeated;
    };
    await settle(stillRepeated, graceMs);
    // An afterAll hook may have dropped the emitter, and only a garbage collection shows that.
    if (stillRepeated().some(({ mayBeCollected }) => mayBeCollected)) await collectThoroughly();
    const leaking = new Set<TestNode>();
    for (const [owner, series] of this.#pass) {
      // One run of a test shows nothing yet, so its series goes on in the next pass. A suite may run only once.
      if (isTestOwner(owner) && series.runs < 2) {
        this.#leftByOnlyRun.set(owner, new Set(repetitionsIn(series).keys()));
        continue;
      }
      this.#pass.delete(owner);
      const repetitions = stillRepeating(this.#repetitions.get(owner), repetitionsIn(series));
      this.#repetitions.set(owner, repetitions);
      if (isTestOwner(owner) && repetitions.size > 0) leaking.add(owner);
      if (series.runs >= RUNS_TO_PROVE) for (const site of repetitions.keys()) this.#provedSites.add(site);
    }
    this.#dropClosed();
    return leaking;
  }

  /** Drops the repetitions that are no longer open. The real teardown may have closed what earlier replays left. */
  reconsider(): void {
    for (const repetitions of this.#repetitions.values()) {
      for (const [site, repetition] of repetitions) if (!isStillOpen(repetition)) repetitions.delete(site);
    }
  }

  async shortTimersSettled(limitMs: number): Promise<void> {
    const deadline = now() + limitMs;
    const isDue = (resource: Resource) => isOneShot(resource) && resource.dueAt <= deadline;
    // The time limit stops an endless chain of immediates from keeping this loop going.
    while (this.#open().some(isDue) && now() < deadline + limitMs) await pause(1);
    forgetLoneTimers();
    this.#dropClosed();
  }

  /** Closes what the replays left. A quiet resource that was made only once stays, since it may be a pool in use. */
  release(leftByRealRuns: Resource[]): void {
    const real = new Set(leftByRealRuns.map(({ site }) => site));
    const entries = newestFirst([...this.#unclean]);
    for (const [site, group] of groupBy(entries, ({ resource }) => resource.site)) {
      const isSurplus = real.has(site) || group.some(({ run }) => run !== group[0].run);
      for (const { resource } of group) if (isSurplus || resource.keepsAlive()) releaseQuietly(resource);
    }
    this.#unclean.clear();
  }

  /** Closes the resources that the test's finished passes left at sites which add one in every run. */
  releaseRepeated(test: Owner, mayGo: (resource: Resource) => boolean): void {
    const repetitions = this.#repetitions.get(test);
    const counting = this.#pass.get(test)?.unclean;
    const runs = [...this.#unclean].filter((run) => run.owner === test && !counting?.has(run));
    for (const { resource } of newestFirst(runs)) {
      if (repetitions?.has(resource.site) && mayGo(resource)) releaseQuietly(resource);
    }
    this.#dropClosed();
  }

  /** The pending timers that several replays each set, soonest first. One that was set only once may be shared by all. */
  timersOfEachRun(test: Owner): Timer[] {
    const entries = [...this.#unclean]
      .flatMap((run) => (run.owner === test ? run.stillOpen() : []))
      .filter(({ resource }) => resource instanceof Timer);
    return [...groupBy(entries, ({ resource }) => resource.site).values()]
      .filter((group) => group.some(({ run }) => run !== group[0].run))
      .flatMap((group) => group.map(({ resource }) => resource as Timer))
      .sort((a, b) => a.dueAt - b.dueAt);
  }

  /** Discards the owner's replays. An interrupted run proves nothing, and its timers must not fire. */
  abandon(owner: Owner): void {
    this.#pass.delete(owner);
    this.#repetitions.delete(owner);
    this.#leftByOnlyRun.delete(owner);
    silenceTimers([...this.#unclean].filter((run) => run.owner === owner));
  }

  silenceTimers(): void {
    silenceTimers([...this.#unclean]);
  }

  /** The newest resources of each site that added one in every run, unless an earlier pass already waited for that site. */
  #newlyRepeated(): Resource[] {
    return [...this.#pass].flatMap(([owner, series]) =>
      [...repetitionsIn(series)].flatMap(([site, { left }]) =>
        this.#repetitions.get(owner)?.has(site) ? [] : (left.at(-1) ?? []),
      ),
    );
  }

  /** Fires the replays' short timers early, because what one of them is about to clean up is not a leak. */
  #fireBriefTimers(): boolean {
    const timers = [...this.#pass.values()]
      .filter((series) => repetitionsIn(series).size > 0)
      .flatMap((series) => [...series.unclean].flatMap((run) => run.stillOpen().map(({ resource }) => resource)))
      .filter((resource): resource is Timer => isOneShot(resource) && resource.delay < BRIEF_TIMER_MS);
    for (const timer of timers.sort((a, b) => a.delay - b.delay)) fireQuietly(timer);
    return timers.length > 0;
  }

  #open(): Resource[] {
    return [...this.#unclean].flatMap((run) => run.stillOpen().map(({ resource }) => resource));
  }

  #dropClosed(): void {
    for (const run of this.#unclean) {
      run.entries = run.stillOpen();
      if (run.entries.length === 0 && run.owner) this.#unclean.delete(run);
    }
  }
}

/** An emitter searches its listeners from the end, so in any other order removing them all is quadratic. */
function newestFirst(runs: Run[]): Entry[] {
  return runs.flatMap((run) => run.stillOpen()).reverse();
}

function silenceTimers(runs: Run[]): void {
  for (const { resource } of runs.flatMap((run) => run.stillOpen()))
    if (resource instanceof Timer) resource.silenced = true;
}

export function releaseQuietly(resource: Resource): void {
  try {
    untrackedButGuarded(() => resource.state() !== 'closed' && resource.release());
  } catch {
    // Closing runs the user's own methods and listeners. An error from those says nothing about a leak.
  }
}
