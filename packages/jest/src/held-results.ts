import type { Circus } from '@jest/types';
import type { Internals } from './internals.ts';

/**
 * Holds back passing results from streaming reporters until the file's check is over, since a leak
 * may still fail the test.
 */
export class HeldResults {
  #held: (() => void)[] = [];

  constructor(internals: Internals) {
    internals.interceptResults((event, send) => {
      // The block's tests are about to run again, and Jest reads a result from the test when it is sent.
      if ((event.name as string) === 'describe_retry') this.release();
      if (isPass(event)) this.#held.push(() => send(event));
      else send(event);
    });
  }

  release(): void {
    for (const send of this.#held.splice(0)) send();
  }
}

const isPass = (event: Circus.Event): boolean => event.name === 'test_done' && event.test.errors.length === 0;
