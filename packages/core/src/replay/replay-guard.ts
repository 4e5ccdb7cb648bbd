import {
  closeConnectionsOf,
  drainRequests,
  hasRequestsInFlight,
  type Overseer,
  type Reach,
  requestsSettled,
  Watch,
} from '@leaktight/guard';
import { isTest, lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import { onRealDisk, writeNotice } from '@leaktight/platform';
import { realTimers, timerAtWork, untracked } from '@leaktight/resources';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import { expireDeadline } from './deadline.ts';
import { Retries } from './retries.ts';
import { SHORT_TIMER_MS } from './short-timers.ts';

type Node = TestNode | SuiteNode;

/** A refused replay that has not ended by then is waiting for an answer that will not come. */
const STOP_AFTER_MS = 250;
/** How long to wait for file operations and connections that nobody awaited: after a run, and at each end of a session. */
const AFTER_RUN_MS = 200;
export const AT_ENDS_MS = 2000;

export interface GuardedReplays {
  tests: TestNode[];
  /** Is told of each test that must not be replayed any more. */
  stop(test: TestNode): void;
  resources: ReplayResources;
  isAllowed(node: Node): boolean;
  /** The real `afterAll` hooks are still to come, and may need what the real run's timers do. */
  realRunGoesOn: boolean;
  /** No later test, file or session will use the file's modules. */
  isLastUse: boolean;
}

/** What stands between a test's replays and a verdict. */
export interface Refused {
  by: 'test' | 'beforeAll' | 'afterAll' | 'earlier timer';
  reach: Reach;
}

/** Refuses each step outside during one replay session, and works out whose check that costs. */
export class ReplayGuard implements Overseer {
  readonly #watch = new Watch(true, this);
  readonly #stopped = new Map<TestNode, Refused>();
  /** These tests go on, but what was refused might have freed what they keep. */
  readonly #doubted = new Map<TestNode, Refused>();
  /** These were running when a step was refused that may have been an earlier test's. It is theirs if they then fail. */
  readonly #bystanders = new Map<Node, Refused>();
  readonly #refused = new Set<Node>();
  readonly #retries = new Retries();
  /** Whose turn it is or, between runs, was last. */
  #turn: Node | undefined;
  /** A test whose timer began some input or output after its run, which may still be going on. */
  #straggler: Node | undefined;
  #isInTurn = false;
  #isClosing = false;
  #hasRefused = false;
  #waitsAfterRuns = true;
  #stopTimer: NodeJS.Timeout | undefined;

  constructor(private readonly replays: GuardedReplays) {}

  async begin(): Promise<void> {
    await drainRequests(AT_ENDS_MS);
    this.#watch.start();
  }

  turnOf(node: Node, hooks?: 'afterAll'): void {
    this.#retries.reset();
    this.#turn = node;
    this.#isInTurn = true;
    this.#isClosing = hooks !== undefined;
  }

  /** What a run began and did not await must not be taken for the next one's. */
  stragglers(): Promise<void> | undefined {
    if (!this.#waitsAfterRuns || !hasRequestsInFlight()) return undefined;
    return requestsSettled(AFTER_RUN_MS).then((settled) => {
      this.#waitsAfterRuns = settled;
    });
  }

  /** Whether anything was refused since the last turn ended. Errors that nobody caught meanwhile come of that. */
  turnEnded(): boolean {
    const hasRefused = this.#hasRefused;
    this.#hasRefused = false;
    this.#isInTurn = false;
    if (this.#straggler && !hasRequestsInFlight()) this.#straggler = undefined;
    realTimers.clearTimeout(this.#stopTimer);
    this.#stopTimer = undefined;
    if (this.#turn && this.#refused.has(this.#turn)) this.replays.resources.abandonReplaysOf(this.#turn);
    if (this.#watch.scratch.mayHaveFreeNames && !hasRequestsInFlight()) this.#watch.scratch.forgetRemoved();
    return hasRefused;
  }

  excuses(): boolean {
    const actor = this.#actor();
    const isLate = actor !== 'real run' && timerAtWork() && (actor !== this.#turn || !this.#isInTurn);
    if (isLate) this.#straggler = actor;
    return actor === 'real run' ? this.replays.realRunGoesOn : actor !== undefined && this.replays.isAllowed(actor);
  }

  reached(reach: Reach): void {
    // If it was the running test after all, its next replay will show that.
    const actor = (!timerAtWork() && this.#straggler) || this.#actor();
    const { resources } = this.replays;
    this.#hasRefused = true;
    this.#retries.refused(reach);
    const node = actor === 'real run' ? undefined : actor;
    const by = !node ? 'earlier timer' : isTest(node) ? 'test' : this.#isClosing ? 'afterAll' : 'beforeAll';
    this.#note({ by, reach }, node);
    if (this.#turn && this.#isInTurn && !timerAtWork()) this.#bystanders.set(this.#turn, { by: 'test', reach });
    if (!node) return;
    this.#refused.add(node);
    if (node !== this.#turn) resources.abandonReplaysOf(node);
    else this.#stopTimer ??= realTimers.setTimeout(this.#stopTurn, STOP_AFTER_MS);
  }

  isRetrying(): boolean {
    return this.#retries.areEndless;
  }

  /** `hasFailed`: a replay of the test did not pass. */
  refusalFor(test: TestNode, hasFailed: boolean): Refused | undefined {
    return this.#stopped.get(test) ?? this.#doubted.get(test) ?? (hasFailed ? this.#bystanders.get(test) : undefined);
  }

  /** Lets what the replays began come to an end, while it can still be refused. */
  async windDown(): Promise<void> {
    // A library may count on one of these.
    await this.replays.resources.shortTimersSettled(SHORT_TIMER_MS);
    await drainRequests(AT_ENDS_MS);
    this.replays.resources.silenceReplayTimers();
    if (this.replays.isLastUse) this.replays.resources.silenceBackgroundTimers();
  }

  async lift(): Promise<void> {
    try {
      await this.windDown();
    } finally {
      this.turnEnded();
      this.#watch.stop();
      const left = untracked(() => onRealDisk(() => this.#watch.scratch.removeAll()));
      if (left.length > 0) writeNotice(`leaktight: cannot remove what a replay made: ${left.join(', ')}`);
    }
  }

  readonly #stopTurn = (): void => {
    closeConnectionsOf(this.#watch);
    expireDeadline();
  };

  #note(refused: Refused, node: Node | undefined): void {
    const stops = refused.by === 'test' || refused.by === 'beforeAll';
    const record = stops ? this.#stopped : this.#doubted;
    for (const test of this.replays.tests) {
      if (node && !lineageOf(test).includes(node)) continue;
      if (!record.has(test)) record.set(test, refused);
      if (stops) this.replays.stop(test);
    }
  }

  #actor(): Node | 'real run' | undefined {
    const timer = timerAtWork();
    const run = timer && this.replays.resources.runThatMade(timer);
    if (!run) return this.#turn;
    return run.phase === 'replay' ? (run.owner ?? this.#turn) : 'real run';
  }
}
