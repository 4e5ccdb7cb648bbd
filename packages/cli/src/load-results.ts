import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { currentOptions, outputFolder, type RunResults, readFindings } from '@leaktight/core';
import { CommandError } from './command-error.ts';

export const shownPath = (path: string): string => relative(process.cwd(), path) || '.';

function isEmpty({ files, problems }: RunResults): boolean {
  return files.length === 0 && problems.length === 0;
}

/** The given folders merged, or else the project's own. A folder with no results must not pass for a clean run. */
export function loadResults(folders: string[]): RunResults {
  for (const folder of folders) {
    if (!existsSync(folder)) throw new CommandError(`${folder} does not exist.`);
    if (isEmpty(readFindings([folder]))) {
      throw new CommandError(`${folder} holds no results. Name a .leaktight folder, or a copy of one.`);
    }
  }
  if (folders.length > 0) return readFindings(folders);

  const own = outputFolder(currentOptions());
  const results = readFindings([own]);
  if (isEmpty(results))
    throw new CommandError(`${shownPath(own)} holds no results. Run the tests with leaktight first.`);
  return results;
}

/** Why the results may lack leaks, a sentence each. */
export function problemsOf({ files, problems }: RunResults): string[] {
  const inFiles = files.flatMap(({ file, finished, checkerFailures }) => [
    ...(finished ? [] : [`${file} did not finish: its worker was stopped, or is still running.`]),
    ...checkerFailures.map((message) => (file ? `${file}: ${message}` : message)),
  ]);
  return [...new Set([...problems, ...inFiles])];
}
