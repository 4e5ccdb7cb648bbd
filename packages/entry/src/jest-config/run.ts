import type { Config } from '@jest/types';
import type { RanFile } from '@leaktight/cli';
import { loadMainProcess, ownFile } from '../load-main-process.ts';
import { decodeOptions, OPTIONS_KEY } from '../runner-options.ts';
import { type Settings, settingsIn, shared } from './settings.ts';

// What Jest's main process does before and after a run.

export interface Test {
  path: string;
  context: { config: Config.ProjectConfig };
}

export interface Results {
  success: boolean;
  wasInterrupted: boolean;
  startTime: number;
  testResults: { testFilePath: string; numPassingTests: number; numFailingTests: number }[];
}

const optionsIn = (settings: Settings | undefined) => (settings?.options ?? []).map(decodeOptions);

/** The project's config as if it had been given to `withLeaktight`, with the root's options under its own. */
function checkedConfig(config: Config.ProjectConfig, root: Settings): Config.ProjectConfig {
  const runtime = ownFile('jest-runtime.cjs');
  const own = settingsIn(config);
  // With `--projects` there is no root config, and one project's options are not another's.
  const inherited = own && !shared.root?.listsProjects ? [] : root.options;
  const settings: Settings = {
    ...(config.runtime === runtime ? own : { runtime: config.runtime }),
    options: [...new Set([...inherited, ...(own?.options ?? [])])],
  };
  return Object.freeze({ ...config, runtime, globals: { ...config.globals, [OPTIONS_KEY]: JSON.stringify(settings) } });
}

/** Results do not say which project a file ran in. Where there are several, only their sum matters. */
function ranFiles(tests: Test[], { testResults }: Results): RanFile[] {
  const configs = new Map<string, Config.ProjectConfig[]>();
  for (const { path, context } of tests) configs.set(path, [...(configs.get(path) ?? []), context.config]);
  return testResults.flatMap(({ testFilePath: path, numPassingTests: passed, numFailingTests: failed }) => {
    const config = configs.get(path)?.shift();
    return config ? { path, root: config.rootDir, options: optionsIn(settingsIn(config)), passed, failed } : [];
  });
}

/** A config that came through JSON, as `--config` can, was wrapped in another process. */
export function rootSettings(tests: Test[]): Settings {
  return (
    shared.root?.settings ?? tests.map(({ context }) => settingsIn(context.config)).find(Boolean) ?? { options: [] }
  );
}

export function checkProjects(tests: Test[], root: Settings): void {
  for (const context of new Set(tests.map((test) => test.context)))
    context.config = checkedConfig(context.config, root);
}

/** Prints the closing summary, and fails the run if that says so. */
export function summarizeRun(tests: Test[], results: Results, rootDir: string): void {
  const { text, failed } = loadMainProcess().closeRun({
    runner: 'jest',
    root: rootDir,
    options: optionsIn(rootSettings(tests)),
    startedAt: results.startTime,
    interrupted: results.wasInterrupted,
    files: ranFiles(tests, results),
  });
  if (text) process.stderr.write(`\n${text}\n`);
  if (failed) results.success = false;
}
