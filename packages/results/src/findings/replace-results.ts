import { join, resolve } from 'node:path';
import { existsSync, projectRoot, readBytes, rmdirSync, unlinkSync } from '@leaktight/options';
import { errorCode } from '@leaktight/platform';
import type { StartEntry } from './entries.ts';
import {
  FINDINGS_FILE,
  makeRunFolder,
  nameOfRun,
  namesIn,
  RUNS_FOLDER,
  runNamed,
  setMark,
  withStandIn,
} from './run-folder.ts';
import { isRunning, type RunIdentity } from './run-identity.ts';
import { SHARED_FOLDER } from './shared-by-run.ts';

const OWN_FILE = /^[\da-f]{16}(\.jsonl|\.mark|-\d+\.heapsnapshot)$/;
const FIRST_LINE_BYTES = 8192;

/** Names the mark that tells readers to skip an old findings file which could not be removed. */
export const REPLACED = 'replaced';

/** An ended run, and those of its findings files that a new run may replace. */
interface Earlier extends RunIdentity {
  folder: string;
  journals: string[];
}

/** The packages of a monorepo share an output folder, and are tested in turn. Each replaces only its own results. */
function belongsTo(root: string, journal: string): boolean {
  if (root === '') return true;
  try {
    const start: StartEntry = JSON.parse(readBytes(journal, FIRST_LINE_BYTES).toString().split('\n', 1)[0] as string);
    const isWithin = (path = '') => `${path}/`.startsWith(`${root}/`);
    return isWithin(start.root) || isWithin(start.file) || !existsSync(resolve(projectRoot(), start.file));
  } catch {
    return true;
  }
}

function endedRuns(output: string, run: RunIdentity, root: string): Earlier[] {
  const runs = join(output, RUNS_FOLDER);
  return namesIn(runs).flatMap((name) => {
    const other = runNamed(name);
    if (!other || (other.pid === run.pid && other.stamp === run.stamp) || isRunning(other)) return [];
    const folder = join(runs, name);
    try {
      const all = namesIn(folder).filter((each) => FINDINGS_FILE.test(each));
      const journals = all.filter((each) => belongsTo(root, join(folder, each)));
      return journals.length === 0 && all.length > 0 ? [] : { ...other, folder, journals };
    } catch {
      // The folder cannot be listed. `leaktight report` will meet the same error and report it.
      return [];
    }
  });
}

/** Whether the ended runs are other shards of the same test run. A shard that comes a second time starts a new one. */
function continuesRound({ pid, shard }: RunIdentity, ended: RunIdentity[]): boolean {
  if (pid === 0 || shard === undefined) return false;
  return !ended.some((other) => other.shard?.count === shard.count && other.shard.index === shard.index);
}

/** A failure is expected: another worker may have removed it first, or a folder may hold someone else's file. */
function tryRemoving(remove: (path: string) => void, path: string): boolean {
  try {
    remove(path);
    return true;
  } catch (error) {
    return errorCode(error) === 'ENOENT';
  }
}

function removeFlatFolder(folder: string): void {
  for (const name of namesIn(folder)) unlinkSync(join(folder, name));
  rmdirSync(folder);
}

function removeResults(earlier: Earlier, ownFolder: string): void {
  const { folder, journals } = earlier;
  const names = namesIn(folder).filter((name) => OWN_FILE.test(name));
  const keepsSome = names.some((name) => FINDINGS_FILE.test(name) && !journals.includes(name));
  for (const name of names) {
    if (keepsSome && !journals.includes(`${name.slice(0, 16)}.jsonl`)) continue;
    const isGone = tryRemoving(unlinkSync, join(folder, name));
    if (!isGone && journals.includes(name)) setMark(ownFolder, REPLACED, nameOfRun(earlier), name);
  }
  for (const name of namesIn(folder).filter((each) => SHARED_FOLDER.test(each))) {
    tryRemoving(removeFlatFolder, join(folder, name));
  }
  tryRemoving(rmdirSync, folder);
}

/**
 * Makes the run's folder. The first worker to arrive from each runner root removes the older
 * results that this run replaces.
 */
export function openRunFolder(output: string, run: RunIdentity, root: string): string {
  const folder = makeRunFolder(output, run);
  if (!setMark(folder, 'opened', root)) return folder;
  const ended = withStandIn(output).flatMap((each) => endedRuns(each, run, root));
  const replaced = continuesRound(run, ended) ? ended.filter(({ shard }) => shard?.count !== run.shard?.count) : ended;
  for (const earlier of replaced) removeResults(earlier, folder);
  return folder;
}
