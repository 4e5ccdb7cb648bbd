import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { projectRoot, unreadConfigNotices } from '@leaktight/options';
import { writeNoticeOnce } from '@leaktight/platform';
import { type RunResults, readFindings } from '@leaktight/results';
import { CommandError } from './command-error.ts';
import type { ProjectResults } from './merge-projects.ts';
import { projectsUnder } from './projects-under.ts';

export const shownPath = (path: string): string => relative(process.cwd(), path) || '.';

function isEmpty({ files, problems }: RunResults): boolean {
  return files.length === 0 && problems.length === 0;
}

/**
 * The given folders merged, or else the results of the project and of the packages below it, one item for each root.
 * A folder with no results must not pass for a clean run.
 */
export function loadResults(folders: string[]): ProjectResults[] {
  for (const notice of unreadConfigNotices()) writeNoticeOnce(notice);
  for (const folder of folders) {
    if (!existsSync(folder)) throw new CommandError(`${folder} does not exist.`);
    if (isEmpty(readFindings([folder]))) {
      throw new CommandError(`${folder} holds no results. Name a .leaktight folder, or a copy of one.`);
    }
  }
  if (folders.length > 0) return [{ root: projectRoot(), results: readFindings(folders) }];

  const projects = projectsUnder(process.cwd());
  const read = projects.map(({ root, output }) => ({ root, results: readFindings([output]) }));
  const withResults = read.filter(({ results }) => !isEmpty(results));
  if (withResults.length > 0) return withResults;
  throw new CommandError(`${shownPath(projects[0].output)} holds no results. Run the tests with leaktight first.`);
}

/** Why the results may lack leaks, a sentence each. */
export function problemsOf({ files, problems }: RunResults): string[] {
  const inFiles = files.flatMap(({ file, finished, checkerFailures, tooFewChecked: tooFew }) => [
    ...(finished ? [] : [`${file} did not finish: its worker was stopped, or is still running.`]),
    ...checkerFailures.map((message) => (file ? `${file}: ${message}` : message)),
    ...(tooFew ? [`${tooFew.percent}% of the tests were checked, and minChecked is ${tooFew.minimum}.`] : []),
  ]);
  return [...new Set([...problems, ...inFiles])];
}
