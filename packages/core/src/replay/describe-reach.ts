import { sep } from 'node:path';
import type { Reach } from '@leaktight/guard';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { isProjectFrame } from '@leaktight/resources';

/** Such as `writing data/orders.json, at src/store.js:12`. */
export function describeReach({ what, frames }: Reach): string {
  const step = what.replace(` ${projectRoot()}${sep}`, ' ');
  const caller = frames.find(isProjectFrame) ?? frames[0];
  const [frame] = caller ? resolveFrames([caller], projectRoot()) : [];
  return frame ? `${step}, at ${frame.file}:${frame.line}` : step;
}
