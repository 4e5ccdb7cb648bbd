import type { TestProject, Vitest } from 'vitest/node';
import { checkProject } from './vitest-plugin/projects.ts';
import { SUMMARY_REPORTER, SummaryReporter } from './vitest-plugin/summary-reporter.ts';

/** Runs before the first test file, once for each config that has the plugin. */
export default function setup({ vitest }: TestProject): void {
  // The reporters that are in use, after the command line has had its say.
  const { reporters } = vitest as Vitest & { reporters: object[] };
  if (vitest.config.mode === 'benchmark' || reporters.some((reporter) => SUMMARY_REPORTER in reporter)) return;
  for (const project of vitest.projects) checkProject(project);
  reporters.push(new SummaryReporter(vitest));
}
