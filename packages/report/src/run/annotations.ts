import { frameToChange, plainText, shortText } from '@leaktight/model';
import type { LeakEntry, RunSummary } from './run-summary.ts';
import { leakText } from './terminal-report.ts';
import {
  extentOf,
  headlineOf,
  leakedThing,
  reasonText,
  replayAdvice,
  ruleText,
  tallyOf,
  testCountsText,
} from './wording.ts';

/** Turns a path from the project's root into one from the repository's, which is what GitHub expects. */
export type RepositoryPath = (file: string) => string;

type Properties = Record<string, string | number | undefined>;

const MAX_TESTS = 5;

const escapeMessage = (text: string) => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => text.replace(/[%\r\n:,]/g, encodeURIComponent);

function command(name: 'error' | 'warning' | 'notice', properties: Properties, message: string): string {
  const list = Object.entries(properties).flatMap(([key, value]) =>
    value ? `${key}=${escapeProperty(plainText(String(value)))}` : [],
  );
  return `::${name} ${list.join(',')}::${escapeMessage(message)}`;
}

/** GitHub can only mark the repository's own files, so a leak made in a dependency goes on the test file. */
function placeOf({ finding, seenIn }: LeakEntry, inRepository: RepositoryPath): Properties {
  const toChange = frameToChange(finding);
  const frame = toChange?.origin === 'project' ? toChange : undefined;
  const file = frame?.file ?? seenIn[0]?.subject.file;
  return { file: file && inRepository(file), line: frame?.line, col: frame?.column };
}

/** Workflow commands for GitHub Actions, one a line, and a closing line for the log. */
export function renderAnnotations(summary: RunSummary, inRepository: RepositoryPath): string {
  const leaks = summary.leaks.map((leak) => {
    const title = `Leak: ${shortText(leakedThing(leak.finding), 100)}, ${extentOf(leak)}`;
    return command(leak.status, { ...placeOf(leak, inRepository), title }, leakText(leak, MAX_TESTS));
  });
  const problems = summary.problems.map((text) =>
    command('error', { title: 'Incomplete leak check' }, plainText(text)),
  );
  const notices = {
    'How the tests were checked for leaks': [
      testCountsText(summary.tests),
      ...summary.notReplayed.map(reasonText),
      ...replayAdvice(summary),
    ],
    'Not checked for leaks': summary.unchecked.map(reasonText),
    'Leak rules that matched nothing': summary.unusedRules.map((rule) => `${ruleText(rule)}  ${rule.reason}`),
  };
  const lines = [
    ...problems,
    ...leaks,
    ...Object.entries(notices).flatMap(([title, items]) =>
      items.length > 0 ? command('notice', { title }, items.map(plainText).join('\n')) : [],
    ),
    `${headlineOf(summary)}. ${tallyOf(summary)}.`,
  ];
  return `${lines.join('\n')}\n`;
}
