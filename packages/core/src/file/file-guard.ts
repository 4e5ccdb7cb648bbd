import { catchUp, drainRequests, endFile, installGuard, type OnInput, passesBelowGuard, Watch } from '@leaktight/guard';
import type { NotReplayed, SuiteNode, TestNode } from '@leaktight/model';
import { currentOptions, matchesFile } from '@leaktight/options';
import { writeNoticeOnce } from '@leaktight/platform';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import { ALLOW_REPLAY, describeReach, kindOfReach } from '../replay/describe-reach.ts';
import { LaterUsers } from '../replay/later-users.ts';
import { RealReaches } from '../replay/real-reaches.ts';
import { AT_ENDS_MS, type Refused, ReplayGuard } from '../replay/replay-guard.ts';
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
  readonly #laterUsers: LaterUsers;
  #watch: Watch | undefined;
  readonly #replays: ReplayGuard[] = [];
  #problem: string | undefined;

  constructor(
    private readonly realm: typeof globalThis,
    private readonly file: RunningFile,
    private readonly resources: ReplayResources,
    private readonly onRead: OnInput | undefined,
  ) {
    this.#laterUsers = new LaterUsers(file, resources);
    this.#reaches = new RealReaches(file.position, resources, (outlet) => this.#laterUsers.opened(outlet));
    this.#watchRealRun();
  }

  /** Whether the real run's reads and steps outside are seen. */
  get isWatching(): boolean {
    return this.#watch !== undefined && this.#problem === undefined && this.#isWanted();
  }

  started(node: Node): void {
    // A setup file may have switched replays on.
    this.#watchRealRun();
    if (this.#watch) {
      catchUp();
      this.#laterUsers.follow();
    }
    this.#reaches.started(node);
  }

  /** Whether some test of the file will not be replayed, unless a stream or handler that is there now goes away. */
  get expectsObjection(): boolean {
    if (!this.#isWanted()) return false;
    if (this.#problem !== undefined || this.#reaches.any || passesBelowGuard() !== undefined) return true;
    return this.#laterUsers.any(currentOptions().replayAt === 'before-teardown');
  }

  /** Call it before `objectionTo`. A file or connection that the real run asked for may not be open yet. */
  async realRunSettled(): Promise<void> {
    if (this.isWatching) await drainRequests(AT_ENDS_MS);
  }

  /**
   * The tests that may reach outside are replayed first and apart, so that nothing which the others leave running, and
   * no change that an experiment makes for them, gets out in their turn.
   */
  sessionsFor(
    tests: TestNode[],
    realRunGoesOn: boolean,
    stop: (test: TestNode) => void,
  ): { members: TestNode[]; guard?: ReplayGuard }[] {
    if (tests.length === 0) return [];
    if (!this.isWatching) return [{ members: tests }];
    catchUp();
    this.#laterUsers.stop();
    const isAllowed = (node: Node): boolean => this.#isAllowed(node);
    const groups = [true, false]
      .map((allowed) => tests.filter((test) => isAllowed(test) === allowed))
      .filter((members) => members.length > 0);
    return groups.map((members) => {
      const isLastUse = members === groups.at(-1) && !realRunGoesOn && this.file.description.isolated === true;
      const guard = new ReplayGuard({
        tests: members,
        stop,
        resources: this.resources,
        isAllowed,
        realRunGoesOn,
        isLastUse,
      });
      this.#replays.push(guard);
      return { members, guard };
    });
  }

  /**
   * What a replay of the test, or work that it may depend on, was refused. Whatever the test then seemed to keep may
   * come of that. `isLasting` is false where the next run may go differently.
   */
  refusalFor(test: TestNode, hasFailed: boolean): { why: NotReplayed; isLasting: boolean } | undefined {
    const refused = this.#replays.map((guard) => guard.refusalFor(test, hasFailed)).find(Boolean);
    if (!refused) return undefined;
    const reason = `${WHO[refused.by]} was kept from reaching outside the process by ${kindOfReach(refused.reach)}`;
    const detail = describeReach(refused.reach);
    return {
      why: { cause: 'refused', reason, detail, setting: ALLOW_REPLAY },
      isLasting: refused.by !== 'earlier timer',
    };
  }

  /** Whether the user has lifted the guard for this test or suite. */
  mayReachOutside(node: Node): boolean {
    return this.#replays.length === 0 || this.#isAllowed(node);
  }

  close(): void {
    this.#watch?.stop();
    this.#laterUsers.stop();
    endFile(this.realm);
  }

  /** Why the test must not be replayed, if there is a reason. */
  objectionTo(test: TestNode, openSuites: ReadonlySet<Node>): NotReplayed | undefined {
    if (!this.#isWanted()) return undefined;
    const step = this.#reaches.around(test).find(({ by }) => !this.#isAllowed(by) && !openSuites.has(by));
    if (step) {
      const who = step.during === 'test' ? 'it' : `its ${step.during} hook`;
      const reason = `${who} reaches outside the process by ${kindOfReach(step.reach)}`;
      return { cause: 'declined', reason, detail: describeReach(step.reach), setting: ALLOW_REPLAY };
    }
    if (this.#isAllowed(test)) return undefined;
    if (this.#problem !== undefined) {
      writeNoticeOnce(`no test is run again, so all are judged from their real run: ${NO_GUARD} (${this.#problem})`);
      return { cause: 'declined', reason: NO_GUARD, detail: this.#problem };
    }
    const unseen = passesBelowGuard();
    if (unseen === undefined) return this.#laterUsers.first(openSuites.size > 0);
    return { cause: 'declined', reason: `it may reach outside the process through ${unseen}`, setting: ALLOW_REPLAY };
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
    if (this.#problem !== undefined) return;
    this.#watch.start();
    this.#laterUsers.follow();
  }
}
