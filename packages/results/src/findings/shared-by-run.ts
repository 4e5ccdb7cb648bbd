import { join } from 'node:path';
import { existsSync, mkdirSync } from '@leaktight/options';
import { markName, setMark } from './run-folder.ts';
import { currentRun } from './run-identity.ts';

export const SHARED_FOLDER = /^shared-\d+-[\da-f]{16}$/;

let watching = false;

/** Workers share nothing in watch mode: they cannot tell where a pass ends, and the code changes between passes. */
export function setWatching(isWatching: boolean): void {
  watching = isWatching;
}

/** Ends all sharing in this run. A test file has run a second time, as when a tool calls the runner's API again. */
export const noteRerun = (runFolder: string): boolean => setMark(runFolder, 'rerun');

/** Named for the runner's process, since commands with one `LEAKTIGHT_RUN_ID` share their run folder. */
export function sharedFolderIn(runFolder: string): string | undefined {
  if (watching || existsSync(join(runFolder, markName('rerun')))) return undefined;
  const folder = join(runFolder, `shared-${currentRun().command}`);
  mkdirSync(folder, { recursive: true });
  return folder;
}
