import { ExitHandlers, type Outlet, type Reach } from '@leaktight/guard';
import { isTest, type NotReplayed } from '@leaktight/model';
import { pendingTimers } from '@leaktight/resources';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import type { LaterUser } from '../running/file-description.ts';
import type { RunningFile } from '../running/running-file.ts';
import { ALLOW_REPLAY, describeReach, kindOfReach } from './describe-reach.ts';

/** `reach` is the call that set it up. */
type Found = LaterUser & { reach?: Reach };

/**
 * What a replay leaves in memory stays there, and the guard cannot follow it. So a file is not replayed if real code
 * will run afterwards with the same modules: it could send those leftovers out, or meet a stream that a refusal broke.
 */
export class LaterUsers {
  readonly #exitHandlers: ExitHandlers;
  #outlets: Outlet[] = [];
  #pruneAt = 16;

  constructor(
    private readonly file: RunningFile,
    private readonly resources: Pick<ReplayResources, 'runThatMade'>,
  ) {
    const isInTest = (): boolean => file.position.current !== undefined && isTest(file.position.current);
    this.#exitHandlers = new ExitHandlers(file.description.realm.process === process, isInTest);
  }

  follow(): void {
    this.#exitHandlers.follow();
  }

  stop(): void {
    this.#exitHandlers.stop();
  }

  opened(outlet: Outlet): void {
    const { position, exemptions } = this.file;
    // The user has said that what this code touches is disposable.
    if (position.current && exemptions.mayReachOutside(position.current)) return;
    if (this.#outlets.length >= this.#pruneAt) {
      this.#outlets = this.#outlets.filter(({ isOpen }) => isOpen);
      this.#pruneAt = 16 + 2 * this.#outlets.length;
    }
    this.#outlets[this.#outlets.length] = outlet;
  }

  /** As `first`, without the cost of looking up a source line. */
  any(realRunGoesOn: boolean): boolean {
    return this.#find(realRunGoesOn) !== undefined;
  }

  /** `realRunGoesOn`: the file's real `afterAll` hooks are still to come. */
  first(realRunGoesOn: boolean): NotReplayed | undefined {
    const user = this.#find(realRunGoesOn);
    if (!user) return undefined;
    const { reason, reach, setting = ALLOW_REPLAY } = user;
    return { cause: 'declined', reason, setting, ...(reach && { detail: describeReach(reach) }) };
  }

  #find(realRunGoesOn: boolean): Found | undefined {
    return (
      this.file.description.laterUser?.() ??
      this.#exitHandler() ??
      this.#outlet(realRunGoesOn) ??
      (realRunGoesOn ? this.#interval() : undefined)
    );
  }

  #exitHandler(): Found | undefined {
    const handler = this.#exitHandlers.first();
    if (!handler) return undefined;
    return {
      reason: 'a handler for the end of the process could use what a replay leaves',
      reach: { what: `process.on('${handler.event}')`, frames: handler.frames },
    };
  }

  #outlet(realRunGoesOn: boolean): Found | undefined {
    const outlet = this.#outlets.find((one) => one.isOpen && (realRunGoesOn || !one.isDormant()));
    if (!outlet) return undefined;
    return {
      reason: `a stream or client that outlives the tests is ${kindOfReach(outlet)}`,
      reach: outlet,
    };
  }

  /** Before the teardown the real run's timers are let through the guard, so one could flush what replays have queued. */
  #interval(): Found | undefined {
    const interval = pendingTimers().find((timer) => timer.repeats && this.resources.runThatMade(timer));
    if (!interval) return undefined;
    return {
      reason: 'an interval runs until the real teardown, and could use what a replay leaves',
      reach: { what: 'setInterval', frames: interval.frames },
    };
  }
}
