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

const isSameRun = (run: RunIdentity, other: RunIdentity): boolean => run.pid === other.pid && run.stamp === other.stamp;

/** Whether the ended runs are other shards of this one. A shard that comes a second time starts a new round. */
function continuesRound({ pid, shard }: RunIdentity, ended: RunIdentity[]): boolean {
  if (pid === 0 || shard === undefined) return false;
  return !ended.some((other) => other.shard?.count === shard.count && other.shard.index === shard.index);
}

function runsReplacedBy(run: RunIdentity, others: RunIdentity[]): RunIdentity[] {
  const ended = others.filter((other) => !isSameRun(run, other) && !isRunning(other));
  return continuesRound(run, ended) ? ended.filter((other) => other.shard?.count !== run.shard?.count) : ended;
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
  const folders = readdirSync(runs, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const others = folders.flatMap(({ name }) => runNamed(name) ?? []);
  for (const other of runsReplacedBy(run, others)) {
    const folder = join(runs, nameOf(other));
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
