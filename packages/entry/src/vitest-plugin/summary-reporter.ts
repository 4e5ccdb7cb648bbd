import type { RanFile } from '@leaktight/cli';
import type { TestCase, TestModule, TestProject, TestSuite, Vitest } from 'vitest/node';
import { loadMainProcess } from '../load-main-process.ts';
import { decodeOptions } from '../runner-options.ts';
import { NOT_CHECKED } from './not-checked.ts';
import { checkBrowser, isBrowserTooOld, pluginOptionsOf, runsBenchmarks } from './projects.ts';

/** Each project loads its own copy of the class, so `instanceof` cannot tell. */
export const SUMMARY_REPORTER: unique symbol = Symbol.for('leaktight.summaryReporter');

// A global setup file of the user's may fake the clock.
const { now } = Date;

const optionsOf = (project: TestProject) => pluginOptionsOf(project).map(decodeOptions);

function ranFile({ moduleId, project, children }: TestModule): RanFile {
  const count = (state: 'passed' | 'failed') => [...children.allTests(state)].length;
  const { root } = project.config;
  return { path: moduleId, root, options: optionsOf(project), passed: count('passed'), failed: count('failed') };
}

/** Type tests run no code, and benchmarks are not tests. */
const runsTests = (module: TestModule): boolean =>
  !Reflect.get(module.meta(), 'typecheck') && !runsBenchmarks(module.project);

const namesOf = ({ parent, name }: TestCase | TestSuite): string[] =>
  parent.type === 'module' ? [name] : [...namesOf(parent), name];

function recordIfNotChecked(module: TestModule): void {
  const reason: string | undefined = isBrowserTooOld(module.project)
    ? 'checking tests in a browser needs Vitest 4 or later'
    : Reflect.get(module.meta(), NOT_CHECKED);
  if (reason === undefined) return;
  const tests = [...module.children.allTests('passed')].map(namesOf);
  loadMainProcess().recordNotChecked(ranFile(module), module.project.name, tests, reason);
}

/** Ends each run, also in watch mode, with the summary. It writes to stderr, as stdout may hold a reporter's JSON. */
export class SummaryReporter {
  readonly [SUMMARY_REPORTER] = true;
  /** The first run has begun by the time that this reporter joins. */
  #startedAt = now();

  constructor(private readonly vitest: Vitest) {}

  onBrowserInit(project: TestProject): void {
    checkBrowser(project);
  }

  onTestRunStart(): void {
    this.#startedAt = now();
  }

  async onTestRunEnd(modules: readonly TestModule[], _errors: unknown, reason: string): Promise<void> {
    // Vitest 3 prints its own totals in a hook that it calls straight after this one.
    await Promise.resolve();
    const { vitest } = this;
    for (const module of modules) recordIfNotChecked(module);
    const withPlugin = [vitest.getRootProject(), ...vitest.projects].find((project) => optionsOf(project).length > 0);
    const { text, failed } = loadMainProcess().closeRun({
      runner: 'vitest',
      root: vitest.config.root,
      options: withPlugin ? optionsOf(withPlugin) : [],
      startedAt: this.#startedAt,
      interrupted: reason === 'interrupted',
      files: modules.filter(runsTests).map(ranFile),
    });
    if (text) vitest.logger.error(text);
    if (failed) process.exitCode = 1;
  }
}
