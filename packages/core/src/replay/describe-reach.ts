import { sep } from 'node:path';
import type { Reach } from '@leaktight/guard';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { isProjectFrame } from '@leaktight/resources';

export const ALLOW_REPLAY =
  'call allowReplay(reason), or list the file under "allowReplay", if what it touches is disposable';

/** Systems hand out ports from here upwards to servers that ask for any free one. */
const FIRST_EPHEMERAL_PORT = 32_768;
const CHANGES_A_FILE = /^(writing|creating|changing|deleting|moving|linking to) (?!an? |descriptor )/;

/** Such as `writing data/orders.json, at src/store.js:12`. */
export function describeReach({ what, frames }: Reach): string {
  const step = what.replace(` ${projectRoot()}${sep}`, ' ');
  const caller = frames.find(isProjectFrame) ?? frames[0];
  const [frame] = caller ? resolveFrames([caller], projectRoot()) : [];
  return frame ? `${step}, at ${frame.file}:${frame.line}` : step;
}

/** The step without what differs from test to test or from run to run: file names, process ids and random ports. */
export function kindOfReach({ what }: Pick<Reach, 'what'>): string {
  if (CHANGES_A_FILE.test(what) || / descriptor \d+$/.test(what)) return 'changing files';
  return what
    .replace(/^connecting to (?![\d.]+:\d+$|\[).*/s, 'connecting to a local socket')
    .replace(/^signalling process .*/, 'signalling a process')
    .replace(/^using node:sqlite on .*/s, 'using node:sqlite on a file')
    .replace(/:(\d+)$/, (port, number) => (Number(number) >= FIRST_EPHEMERAL_PORT ? '' : port));
}
