import { anyKnown, originOf } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { callSites } from '@leaktight/resources';

/** One step outside the process. */
export interface Reach {
  /** Such as `writing /srv/data/orders.json`. */
  what: string;
  /** The project's and dependencies' frames, innermost first. There are none when Node goes on by itself. */
  frames: RawFrame[];
}

/** What a refused call throws. Libraries retry on EPERM and EBUSY, but give up on this code. */
export class Refusal extends Error {
  readonly code = 'EACCES';

  constructor(what: string) {
    super(`EACCES: leaktight keeps a replay from ${what}`);
  }
}

const DEPTH = 100;
const isRunnersWork = anyKnown((library) => library.ownWork);

/** Who is calling. Nobody, when it is the runner at its own work. */
export function callersFrames(): RawFrame[] | undefined {
  const frames: RawFrame[] = [];
  for (const site of callSites(DEPTH, callersFrames)) {
    const url = site.getFileName();
    if (!url) continue;
    // What only awaits the result may be waiting for a test.
    if (isRunnersWork(url) && !site.isAsync()) return undefined;
    const origin = originOf(url);
    if (origin !== 'project' && origin !== 'dependency') continue;
    const functionName = site.getFunctionName() ?? '';
    frames.push({ functionName, url, line: site.getLineNumber() ?? 0, column: site.getColumnNumber() ?? 0 });
  }
  return frames;
}
