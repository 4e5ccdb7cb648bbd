import { resolve } from 'node:path';
import { portablePath } from '@leaktight/known';
import type { Options } from '@leaktight/options';
import { currentOptions, projectRoot, setProjectRoot, setRunnerOptions } from '@leaktight/options';
import { Journal } from './journal.ts';
import { outputFolder } from './run-folder.ts';

/** Where a runner's project keeps its results, and by which options. */
export interface ProjectSetting {
  root: string;
  output: string;
  options: Options;
}

/** For a process that runs no tests: it makes this project the current one. Throws `ConfigError`. */
export function enterProject(runnerRoot: string, runnerOptions: Partial<Options>[] = []): ProjectSetting {
  setProjectRoot(resolve(runnerRoot));
  setRunnerOptions(runnerOptions);
  const options = currentOptions();
  return { root: projectRoot(), output: outputFolder(options), options };
}

const WITHOUT_CHECKER = 'the file ran without the checker, or its results were lost';

/** Notes that a file of the current project ran unchecked, so that `leaktight report` calls the results incomplete. */
export function recordWithoutChecker(runner: 'vitest' | 'jest', path: string): void {
  const file = portablePath(path, projectRoot());
  const options = currentOptions();
  // A name of its own, as another project may have checked the same file.
  const project = '(no checker)';
  const journal = new Journal(outputFolder(options), { runner, project, file }, [runner, project, file]);
  journal.add({ type: 'mode', heap: options.heap, strict: options.strict });
  journal.add({ type: 'checker-failed', message: WITHOUT_CHECKER });
  journal.add({ type: 'end' });
  journal.flush();
}
