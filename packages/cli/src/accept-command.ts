import { causeText, countOf, plainText } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import {
  type AcceptedLeak,
  acceptedFileAbove,
  acceptedFilePath,
  acceptLeaks,
  pruneAccepted,
  type RunResults,
} from '@leaktight/results';
import { readArguments } from './arguments.ts';
import { EXIT } from './exit-codes.ts';
import { loadResults, problemsOf, shownPath } from './load-results.ts';
import { askGitToMergeBothSides } from './merge-attribute.ts';
import { mergeProjects, type ProjectResults } from './merge-projects.ts';

/** What was done, and the accepted file after it. */
interface Step {
  lines: string[];
  path: string;
  total: number;
}

const leakLine = (mark: string, { id, what, where }: AcceptedLeak): string =>
  `  ${mark} ${id}  ${what}${where ? `, ${where}` : ''}`;

function accept(results: RunResults, ids: string[]): Step {
  const { added, ...file } = acceptLeaks(results, ids);
  const title = added.length === 0 ? 'No new leak to accept.' : `Accepted ${countOf(added.length, 'leak')}:`;
  return { ...file, lines: [title, ...added.map((leak) => leakLine('+', leak))] };
}

function prune(results: RunResults): Step {
  const { removed, unproven, ...file } = pruneAccepted(results);
  const lines = [
    removed.length === 0
      ? 'No accepted leak is shown to be fixed.'
      : `Removed ${countOf(removed.length, 'fixed leak')}:`,
    ...removed.map((leak) => leakLine('-', leak)),
  ];
  if (unproven.length > 0) lines.push(`Kept ${countOf(unproven.length, 'leak')} that this run could not judge:`);
  lines.push(...unproven.map(({ leak, reason }) => `${leakLine('?', leak)} (${reason})`));
  return { ...file, lines };
}

/** A package reads the nearest accepted file above it, so one with its own would never see this project's. */
function resultsToAccept(projects: ProjectResults[]): RunResults {
  const shared = projects.filter(({ root }) => {
    const file = acceptedFileAbove(root);
    if (file === undefined || file === acceptedFilePath()) return true;
    process.stderr.write(`${plainText(shownPath(file))} is its package's own. Run leaktight accept in that folder.\n`);
    return false;
  });
  return mergeProjects(shared, projectRoot());
}

function mergeAdvice(path: string): string[] {
  try {
    const changed = askGitToMergeBothSides(path);
    return changed ? [`Commit it with ${shownPath(changed)}, which now lets two branches' additions merge.`] : [];
  } catch (error) {
    return [`Branches may conflict in it, because .gitattributes cannot be changed: ${causeText(error)}`];
  }
}

export function acceptCommand(args: string[]): number {
  const { values, positionals: ids } = readArguments(args, {
    prune: { type: 'boolean' },
    from: { type: 'string', multiple: true },
  });
  const results = resultsToAccept(loadResults(values.from ?? []));
  for (const problem of problemsOf(results)) process.stderr.write(`Incomplete results: ${plainText(problem)}\n`);

  // Tidying up must not let a new leak in, so `--prune` accepts only what is named.
  const steps = values.prune && ids.length === 0 ? [] : [accept(results, ids)];
  if (values.prune) steps.push(prune(results));
  const { path, total } = steps.at(-1) as Step;
  const lines = steps.flatMap((step) => step.lines);
  if (total > 0) lines.push(`${shownPath(path)} holds ${countOf(total, 'leak')}.`, ...mergeAdvice(path));
  process.stdout.write(`${lines.map(plainText).join('\n')}\n`);
  return EXIT.done;
}
