import { resolve } from 'node:path';
import { portablePath } from '@leaktight/known';
import { causeText, groupBy, plainText } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { renderClosingSummary } from '@leaktight/report';
import {
  enterProject,
  type ProjectSetting,
  readFindings,
  recordTooFewChecked,
  recordWithoutChecker,
} from '@leaktight/results';
import { groupByValue } from '../group-by.ts';
import { mergeProjects } from '../merge-projects.ts';
import { summarizeRun } from '../summarize-run.ts';
import { checkedPercent, coverageOfRun, type FileTally } from './coverage-of-run.ts';
import { reportCommandFor } from './next-command.ts';

/** One run of a test file, as the runner saw it. */
export interface RanFile {
  path: string;
  /** The root of the runner's project, and the options that its config gave. */
  root: string;
  options: Partial<Options>[];
  passed: number;
  failed: number;
}

export interface EndedRun {
  runner: 'vitest' | 'jest';
  root: string;
  options: Partial<Options>[];
  /** Milliseconds since the epoch. In watch mode, older results are those of earlier runs. */
  startedAt: number;
  interrupted: boolean;
  files: RanFile[];
}

export interface Closing {
  text: string;
  /** Whether the run must fail, though its tests may have passed. */
  failed: boolean;
}

function talliesOf(files: RanFile[], root: string): FileTally[] {
  return [...groupBy(files, ({ path }) => portablePath(resolve(path), root))].map(([file, runs]) => ({
    file,
    runs: runs.length,
    passed: runs.reduce((sum, { passed }) => sum + passed, 0),
    failed: runs.reduce((sum, { failed }) => sum + failed, 0),
  }));
}

function resultsOf({ runner, startedAt, files }: EndedRun, projects: ProjectSetting[], root: string) {
  const paths = new Set(files.map(({ path }) => resolve(path)));
  const parts = projects.map((project) => {
    const all = readFindings([project.output]).files;
    const own = all.filter((each) => each.runner === runner && each.startedAt >= startedAt);
    const ofThisRun = own.filter(({ file }) => paths.has(resolve(project.root, file)));
    // This run may be one shard or a few files, so a missing shard or an unused rule is no problem here.
    return { root: project.root, results: { files: ofThisRun, unusedRules: [], problems: [] } };
  });
  return mergeProjects(parts, root);
}

function summarize(run: EndedRun): Closing {
  const settings = groupByValue(run.files, ({ root, options }) => [root, options]);
  const entered = settings.map(([{ root, options }]) => enterProject(root, options));
  const projects = groupByValue(entered, ({ output }) => output).map(([first]) => first);
  const { root, options } = enterProject(run.root, run.options);
  const results = resultsOf(run, projects, root);
  const coverage = coverageOfRun(talliesOf(run.files, root), results.files);
  const percent = checkedPercent(coverage);
  const tooFew = percent < options.minChecked ? { percent, minimum: options.minChecked } : undefined;
  const text = renderClosingSummary({
    ...summarizeRun(results),
    coverage,
    tooFew,
    command: reportCommandFor(projects),
  });
  if (tooFew) {
    const withGaps = new Set(coverage.unchecked.flatMap(({ files }) => files.map((file) => resolve(root, file))));
    for (const project of projects) {
      recordTooFewChecked(project.output, tooFew, ({ file }) => withGaps.has(resolve(project.root, file)));
    }
  }
  const missing = new Set(coverage.withoutChecker.map((file) => resolve(root, file)));
  for (const file of run.files.filter(({ path }) => missing.has(resolve(path)))) {
    enterProject(file.root, file.options);
    recordWithoutChecker(run.runner, file.path);
  }
  return { text, failed: tooFew !== undefined };
}

/** What a runner's main process prints when a run has ended. It never throws. */
export function closeRun(run: EndedRun): Closing {
  if (run.files.length === 0) return { text: '', failed: false };
  if (run.interrupted)
    return { text: 'leaktight: the run was cut short, so not every test was checked.', failed: false };
  try {
    return summarize(run);
  } catch (error) {
    // A run may pass only if its tests are known to have been checked, and now that is not known.
    return { text: `leaktight: the run's results cannot be summarised: ${plainText(causeText(error))}`, failed: true };
  }
}
