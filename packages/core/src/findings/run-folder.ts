import { basename, join, resolve } from 'node:path';
import { projectRoot } from '../options/current.ts';
import { errorCode, mkdirSync, readdirSync, rmdirSync, unlinkSync, writeText } from '../options/disk.ts';
import { DEFAULT_OPTIONS, type Options } from '../options/options.ts';
import { isRunning, type RunIdentity } from './run-identity.ts';

export const RUNS_FOLDER = 'runs';
export const FINDINGS_FILE = /^[\da-f]{16}\.jsonl$/;
const OWN_FILE = /^[\da-f]{16}(\.jsonl|-\d+\.heapsnapshot)$/;
const RUN_FOLDER = /^(\d+)-([\da-f]{16})(?:-shard-(\d+)-of-(\d+))?$/;

export const outputFolder = ({ outputDir }: Options): string => resolve(projectRoot(), outputDir);

const nameOf = ({ pid, stamp, shard }: RunIdentity): string =>
  `${pid}-${stamp}${shard === undefined ? '' : `-shard-${shard.index}-of-${shard.count}`}`;

export function runNamed(name: string): RunIdentity | undefined {
  const [, pid, stamp, index, count] = RUN_FOLDER.exec(name) ?? [];
  if (stamp === undefined) return undefined;
  return { pid: Number(pid), stamp, shard: index ? { index: Number(index), count: Number(count) } : undefined };
}

function belongTogether(run: RunIdentity, other: RunIdentity): boolean {
  if (run.pid === other.pid && run.stamp === other.stamp) return true;
  if (run.pid === 0 && other.pid === 0) return false;
  if (run.shard && other.shard && run.shard.count === other.shard.count && run.shard.index !== other.shard.index) {
    return true;
  }
  return isRunning(other);
}

/** Other workers do the same at the same time, and a folder that holds someone else's file stays. */
function tolerating(codes: string[], work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!codes.includes(errorCode(error) ?? '')) throw error;
  }
}

function removeEarlierRuns(runs: string, run: RunIdentity): void {
  for (const entry of readdirSync(runs, { withFileTypes: true })) {
    const other = entry.isDirectory() ? runNamed(entry.name) : undefined;
    if (other === undefined || belongTogether(run, other)) continue;
    const folder = join(runs, entry.name);
    tolerating(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => {
      for (const name of readdirSync(folder).filter((each) => OWN_FILE.test(each))) {
        tolerating(['ENOENT'], () => unlinkSync(join(folder, name)));
      }
      rmdirSync(folder);
    });
  }
}

const ignoreInGit = (folder: string): void =>
  tolerating(['EEXIST'], () => writeText(join(folder, '.gitignore'), '*\n', 'wx'));

/** Makes the run's folder. The worker that does so first also removes the results that the run replaces. */
export function openRunFolder(output: string, run: RunIdentity): string {
  const runs = join(output, RUNS_FOLDER);
  const folder = join(runs, nameOf(run));
  // A folder that was there before may hold the user's files, which git must go on seeing.
  const madeOutput = mkdirSync(output, { recursive: true }) !== undefined;
  if (madeOutput || basename(output) === DEFAULT_OPTIONS.outputDir) ignoreInGit(output);
  if (mkdirSync(runs, { recursive: true }) !== undefined) ignoreInGit(runs);
  if (mkdirSync(folder, { recursive: true }) !== undefined) removeEarlierRuns(runs, run);
  return folder;
}
