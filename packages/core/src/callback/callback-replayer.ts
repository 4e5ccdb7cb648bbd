import { describeFault } from '../replay/containment.ts';
import { replayDeadline, withDeadline } from '../replay/deadline.ts';
import type { Replayer, ReplayFailure } from '../replay/replayer.ts';

/** Replays one function. It has no suite to open. */
export class CallbackReplayer implements Replayer {
  /** What the function threw, if it did. */
  thrown: { cause: unknown } | undefined;

  constructor(
    private readonly callback: () => unknown,
    private readonly usualMs: number,
  ) {}

  async withinSuite(_suite: unknown, body: () => Promise<void>): Promise<undefined> {
    await body();
    return undefined;
  }

  async runTest(): Promise<ReplayFailure | undefined> {
    try {
      await withDeadline(this.callback, replayDeadline(this.usualMs));
      return undefined;
    } catch (error) {
      this.thrown ??= { cause: error };
      return { message: describeFault(error) };
    }
  }
}
