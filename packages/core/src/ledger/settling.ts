import { now, pause, type Resource, Timer } from '@leaktight/resources';

const POLL_MS = 4;
/** A process that was killed, or a socket that was ended, may take this long on a busy machine. */
const CLOSING_MS = 2000;
/** A short chain of timers is given this long to come to an end. */
const TIMER_CHAIN_MS = 500;

export function isOneShot(resource: Resource): resource is Timer {
  return resource instanceof Timer && !resource.repeats;
}

/** Polls until `pending` is empty or `limitMs` has passed. What is closing already gets longer. */
export async function settle(pending: () => Resource[], limitMs: number): Promise<void> {
  const start = now();
  let waited = 0;
  // Counting turns as well as time gives I/O its chances when the process was not scheduled.
  for (let turn = 0; ; turn++) {
    const isWorthWaitingFor = (resource: Resource): boolean =>
      waited < limitMs ||
      (limitMs > 0 && turn < 5) ||
      (resource.state() === 'closing' && waited < limitMs + CLOSING_MS) ||
      (isOneShot(resource) && resource.delay <= limitMs && waited < limitMs + TIMER_CHAIN_MS);
    if (!pending().some(isWorthWaitingFor)) return;
    await pause(turn === 0 ? 0 : POLL_MS);
    waited = now() - start;
  }
}
