import { catchUp, endFile, installGuard, passesBelowGuard, Watch } from '@leaktight/guard';
import { isTest, type Observation, type SuiteNode, type TestNode } from '@leaktight/model';
import { writeNoticeOnce } from '@leaktight/platform';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import { currentOptions } from '../options/current.ts';
import { matchesFile } from '../options/globs.ts';
import type { Candidate } from '../replay/candidate.ts';
import { describeReach } from '../replay/describe-reach.ts';
import { RealReaches } from '../replay/real-reaches.ts';
import { type Refused, ReplayGuard } from '../replay/replay-guard.ts';
import { replayable } from '../replay/replay-pass.ts';
import type { RunningFile } from '../running/running-file.ts';

type Node = TestNode | SuiteNode;

export const NO_GUARD = 'replays cannot be kept inside the process';

const WHO: Record<Refused['by'], string> = {
  test: 'its replay',
  beforeAll: 'a replay of its beforeAll hook',
  afterAll: 'a replay of its afterAll hook',
  'earlier timer': 'a timer left from the real run',
};

/** Decides which of a file's tests can be replayed without touching anything outside the process. */
export class FileGuard {
  readonly #reaches: RealReaches;
  #watch: Watch | undefined;
  readonly #replays: ReplayGuard[] = [];
  #problem: string | undefined;

  constructor(
    private readonly realm: typeof globalThis,
    private readonly file: RunningFile,
    private readonly resources: ReplayResources,
    private readonly onRead: ((path: string) => void) | undefined,
  ) {
    this.#reaches = new RealReaches(file.position, resources);
    this.#watchRealRun();
  }

  /** Whether the real run's reads and steps outside are seen. */
  get isWatching(): boolean {
    return this.#watch !== undefined && this.#problem === undefined && this.#isWanted();
  }

  started(node: Node): void {
    // A setup file may have switched replays on.
    this.#watchRealRun();
    if (this.#watch) catchUp();
    this.#reaches.started(node);
  }

  /** Returns the candidates that may be replayed, and gives the others a reason. */
  vet(candidates: Candidate[], openSuites: ReadonlySet<Node>): Candidate[] {
    if (!this.#isWanted()) return candidates;
    for (const candidate of candidates) candidate.unchecked = this.#objectionTo(candidate.test, openSuites);
    return replayable(candidates);
  }

  /**
   * The tests that may reach outside are replayed first and apart, so that nothing which the others leave running, and
   * no change that the funnel makes for them, gets out in their turn.
   */
  sessionsFor(candidates: Candidate[], realRunGoesOn: boolean): { members: Candidate[]; guard?: ReplayGuard }[] {
    if (candidates.length === 0) return [];
    if (!this.isWatching) return [{ members: candidates }];
    catchUp();
    const isAllowed = (node: Node): boolean => this.#isAllowed(node);
    const groups = [true, false]
      .map((allowed) => candidates.filter(({ test }) => isAllowed(test) === allowed))
      .filter((members) => members.length > 0);
    return groups.map((members) => {
      const isLastUse = members === groups.at(-1) && !realRunGoesOn && this.file.description.isolated === true;
      const guard = new ReplayGuard({
        candidates: members,
        resources: this.resources,
        isAllowed,
        realRunGoesOn,
        isLastUse,
      });
      this.#replays.push(guard);
      return { members, guard };
    });
  }

  /** Says why each refused test is unchecked, and takes back the leaks that a refusal may have caused. */
  account(passed: Iterable<Candidate>, heap: Map<TestNode, unknown[]>, resources: Map<Node, Observation[]>): void {
    for (const candidate of passed) {
      const { test } = candidate;
      const refused = this.#replays.map((guard) => guard.refusalFor(test)).find(Boolean);
      if (!refused) continue;
      const seen = resources.get(test) ?? [];
      const ofRealRun = seen.filter(({ evidence }) => evidence !== 'every-run');
      const cameClean =
        candidate.unchecked === undefined && !heap.get(test)?.length && ofRealRun.length === seen.length;
      if (cameClean) continue;
      candidate.unchecked = `${WHO[refused.by]} was kept from reaching outside the process (${describeReach(refused.reach)})`;
      candidate.failedAgain = false;
      candidate.cannotRepeat = refused.by !== 'earlier timer';
      heap.delete(test);
      resources.set(test, ofRealRun);
    }
  }

  close(): void {
    this.#watch?.stop();
    endFile(this.realm);
  }

  #objectionTo(test: TestNode, openSuites: ReadonlySet<Node>): string | undefined {
    const step = this.#reaches.around(test).find(({ by }) => !this.#isAllowed(by) && !openSuites.has(by));
    if (step) {
      const who = isTest(step.by) ? 'it' : 'its beforeAll hook';
      return `${who} reaches outside the process (${describeReach(step.reach)})`;
    }
    if (this.#isAllowed(test)) return undefined;
    if (this.#problem !== undefined) {
      writeNoticeOnce(`no test is run again, so no heap is checked: ${NO_GUARD} (${this.#problem})`);
      return NO_GUARD;
    }
    const unseen = passesBelowGuard();
    return unseen && `it may reach outside the process (through ${unseen})`;
  }

  #isWanted(): boolean {
    const { heap, allowReplay } = currentOptions();
    return heap === 'replay' && !matchesFile(allowReplay, this.file.path);
  }

  #isAllowed(node: Node): boolean {
    return this.file.exemptions.mayReachOutside(node);
  }

  #watchRealRun(): void {
    if (this.#watch || !this.#isWanted()) return;
    this.#problem = installGuard(this.realm);
    this.#watch = new Watch(false, this.#reaches, this.onRead);
    if (this.#problem === undefined) this.#watch.start();
  }
}
