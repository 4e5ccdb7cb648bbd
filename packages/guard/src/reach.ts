import { anyKnown, originOf } from '@leaktight/known';
import { isUsersOrigin, type RawFrame } from '@leaktight/model';
import { rawFrameOf } from '@leaktight/platform';
import { callSites } from '@leaktight/resources';

/** One step outside the process. */
export interface Reach {
  /** Such as `writing /srv/data/orders.json`. */
  what: string;
  /** The project's and dependencies' frames, innermost first. There are none when Node goes on by itself. */
  frames: RawFrame[];
}

/**
 * A way out of the process that the real run opened: a file open for writing, a connection or a child process.
 * The stream or client on top of it has buffers, which a replay would fill and a refusal would lose.
 */
export interface Outlet extends Reach {
  isOpen: boolean;
  /** Whether only further tests would use it, as with an idle socket in a pool, or a temp file. */
  isDormant(): boolean;
}

/** What a refused call throws. Libraries retry on EPERM and EBUSY, but give up on this code. */
export class Refusal extends Error {
  readonly code = 'EACCES';

  constructor(what: string) {
    super(`EACCES: leaktight keeps a replay from ${what}`);
  }
}

const DEPTH = 100;
/** Enough to get past the guard's own frames and Node's. */
const SHALLOW_DEPTH = 24;
const isRunnersWork = anyKnown((library) => library.ownWork);

/** The project's and dependencies' frames on the stack. Returns undefined when the runner is doing its own work. */
export function callersFrames(): RawFrame[] | undefined {
  const frames: RawFrame[] = [];
  for (const site of callSites(DEPTH, callersFrames)) {
    const url = site.getFileName();
    if (!url) continue;
    // An async frame only awaits the result, and the runner may be awaiting a test.
    if (isRunnersWork(url) && !site.isAsync()) return undefined;
    if (isUsersOrigin(originOf(url))) frames.push(rawFrameOf(site));
  }
  return frames;
}

const isRelay = anyKnown((library) => library.relays);

/** Whether the running call of node:fs is the runner's, or that of a compiler which the runner called. */
export function isRunnerReading(): boolean {
  const urls = (depth: number): string[] =>
    callSites(depth, isRunnerReading).flatMap((site) => site.getFileName() ?? []);
  const [own, ...callers] = urls(SHALLOW_DEPTH);
  const caller = callers.find((url) => url !== own && originOf(url) !== 'node' && !isRelay(url));
  return (caller !== undefined && originOf(caller) === 'runner') || callersFrames() === undefined;
}
