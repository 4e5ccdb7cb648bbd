import { basename, join, resolve } from 'node:path';
import { hashOf } from '@leaktight/model';
import { DEFAULT_OPTIONS, mkdirSync, type Options, projectRoot, readdirSync, writeText } from '@leaktight/options';
import { errorCode, sharedFolder } from '@leaktight/platform';
import type { RunIdentity } from './run-identity.ts';

export const RUNS_FOLDER = 'runs';
export const FINDINGS_FILE = /^[\da-f]{16}\.jsonl$/;
const RUN_FOLDER = /^(\d+)-([\da-f]{16})(?:-shard-(\d+)-of-(\d+))?$/;

export const outputFolder = ({ outputDir }: Options): string => resolve(projectRoot(), outputDir);

/**
 * A folder to use when the output folder cannot be written. It records the failure, so that older
 * results are not taken for the last run's.
 */
export const standInFor = (output: string): string => join(sharedFolder(), `unsaved-${hashOf([output])}`);

export function withStandIn(output: string): string[] {
  try {
    return [output, standInFor(output)];
  } catch {
    // With no temporary folder, nothing was ever put there.
    return [output];
  }
}

export const nameOfRun = ({ pid, stamp, shard }: RunIdentity): string =>
  `${pid}-${stamp}${shard === undefined ? '' : `-shard-${shard.index}-of-${shard.count}`}`;

export function runNamed(name: string): RunIdentity | undefined {
  const [, pid, stamp, index, count] = RUN_FOLDER.exec(name) ?? [];
  if (stamp === undefined) return undefined;
  return { pid: Number(pid), stamp, shard: index ? { index: Number(index), count: Number(count) } : undefined };
}

/** A folder that does not exist holds nothing. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

function createNew(path: string, text: string): boolean {
  try {
    writeText(path, text, 'wx');
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

/**
 * A mark is an empty file whose name stands for a fact. Workers use marks to tell each other, and
 * later readers, what has happened.
 */
export const markName = (...fact: string[]): string => `${hashOf(fact)}.mark`;

/** True for the one worker that sets it first. */
export const setMark = (runFolder: string, ...fact: string[]): boolean =>
  createNew(join(runFolder, markName(...fact)), '');

const ignoreInGit = (folder: string): boolean => createNew(join(folder, '.gitignore'), '*\n');

export function makeRunFolder(output: string, run: RunIdentity): string {
  const runs = join(output, RUNS_FOLDER);
  const folder = join(runs, nameOfRun(run));
  // A folder that was there before may hold the user's files, which git must go on seeing.
  const madeOutput = mkdirSync(output, { recursive: true }) !== undefined;
  if (madeOutput || basename(output) === DEFAULT_OPTIONS.outputDir) ignoreInGit(output);
  if (mkdirSync(runs, { recursive: true }) !== undefined) ignoreInGit(runs);
  mkdirSync(folder, { recursive: true });
  return folder;
}
