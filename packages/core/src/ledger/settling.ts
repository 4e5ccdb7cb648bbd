import { pause, type Resource, Timer } from '@leaktight/resources';

const POLL_MS = 4;
/** A process that was killed, or a socket that was ended, may take this long on a busy machine. */
const CLOSING_MS = 2000;
/** A process, a worker or a file stream that nobody waited for may be about to finish its work. */
const FINISHING_MS = 1000;
/** A short chain of timers is given this long to come to an end. */
const TIMER_CHAIN_MS = 500;

export function isOneShot(resource: Resource): resource is Timer {
  return resource instanceof Timer && !resource.repeats;
}

function mayBeFinishing({ kind }: Resource): boolean {
  if (kind !== 'fd') return kind === 'process' || kind === 'worker';
  return process.getActiveResourcesInfo().some((name) => /^(FSReq|FileHandleCloseReq|CloseReq)/.test(name));
}

/**
 * Polls until `pending` is empty or `limitMs` has passed. Resources that are already closing get
 * longer. With `lastChance`, so does work in progress. Time is counted in polls, so the wait
 * stretches on a busy machine.
 */
export async function settle(pending: () => Resource[], limitMs: number, lastChance = false): Promise<void> {
  for (let turn = 0; ; turn++) {
    const overMs = turn * POLL_MS - limitMs;
    const isWorthWaitingFor = (resource: Resource): boolean =>
      overMs < 0 ||
      (limitMs > 0 && turn < 5) ||
      (resource.state() === 'closing' && overMs < CLOSING_MS) ||
      (isOneShot(resource) && resource.delay <= limitMs && overMs < TIMER_CHAIN_MS) ||
      (lastChance && limitMs > 0 && overMs < FINISHING_MS && mayBeFinishing(resource));
    if (!pending().some(isWorthWaitingFor)) return;
    await pause(turn === 0 ? 0 : POLL_MS);
  }
}
