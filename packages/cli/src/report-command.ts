import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { causeText, plainText } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import {
  type RunSummary,
  renderAnnotations,
  renderCodeQuality,
  renderHtml,
  renderJson,
  renderMarkdown,
  renderSarif,
  renderTerminalReport,
} from '@leaktight/report';
import { readArguments, unknownName } from './arguments.ts';
import { CommandError } from './command-error.ts';
import { EXIT } from './exit-codes.ts';
import { loadResults } from './load-results.ts';
import { mergeProjects } from './merge-projects.ts';
import { isInside, projectSources } from './project-sources.ts';
import { summarizeRun } from './summarize-run.ts';
import { ownVersion } from './version.ts';

const TESTS_LISTED = 5;

/** In a monorepo the project lies below the checkout, which GitHub Actions and GitLab CI each name in a variable. */
function inRepository(file: string): string {
  const checkout = process.env.GITHUB_WORKSPACE || process.env.CI_PROJECT_DIR;
  const base = checkout && existsSync(checkout) ? realpathSync(checkout) : undefined;
  const path = resolve(projectRoot(), file);
  return base && isInside(base, path) ? relative(base, path).replaceAll(sep, '/') : file;
}

function renderForGitLab(summary: RunSummary): string {
  // GitLab's format has no place for incomplete results, and the exit code alone would not say what
  // is wrong.
  for (const problem of summary.problems) process.stderr.write(`Incomplete results: ${plainText(problem)}\n`);
  return renderCodeQuality(summary, inRepository);
}

const FORMATS = new Map<string, (summary: RunSummary, all?: boolean) => string>([
  [
    'terminal',
    (summary, all) =>
      renderTerminalReport(summary, {
        colour: process.stdout.isTTY && process.stdout.hasColors(),
        maxTests: all ? Infinity : TESTS_LISTED,
      }),
  ],
  ['json', renderJson],
  ['github', (summary) => renderAnnotations(summary, inRepository)],
  ['gitlab', renderForGitLab],
  ['sarif', (summary) => renderSarif(summary, inRepository, ownVersion())],
  ['markdown', renderMarkdown],
]);

function writePage(file: string, summary: RunSummary): void {
  const page = renderHtml(summary, projectSources(projectRoot()));
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, page);
  } catch (cause) {
    throw new CommandError(`${file} cannot be written (${causeText(cause)}).`, { cause });
  }
  process.stderr.write(`Wrote ${plainText(file)}\n`);
}

export function reportCommand(args: string[]): number {
  const { values, positionals } = readArguments(args, {
    format: { type: 'string' },
    html: { type: 'string' },
    all: { type: 'boolean' },
  });
  const { format = 'terminal', html, all } = values;
  const render = FORMATS.get(format);
  if (!render) throw unknownName('format', format, [...FORMATS.keys()]);

  const summary = summarizeRun(mergeProjects(loadResults(positionals), projectRoot()));
  process.stdout.write(render(summary, all));
  if (html !== undefined) writePage(html, summary);
  if (summary.leaks.some(({ status }) => status === 'error')) return EXIT.leaks;
  return summary.problems.length > 0 ? EXIT.incomplete : EXIT.done;
}
