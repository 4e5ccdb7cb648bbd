import { currentOptions } from '@leaktight/options';
import { acceptedIds, versionsInUse } from '@leaktight/results';
import type { FileDescription } from '../running/file-description.ts';
import { digestOf } from './digest.ts';
import { digestOfEnvironment } from './environment.ts';
import type { Stamps } from './stamps.ts';

/** What decides a file's verdicts, besides its tests and its inputs on the disk. */
export function circumstancesOf(
  description: FileDescription,
  environmentAtStart: NodeJS.ProcessEnv,
  stamps: Stamps,
): unknown[] {
  const { runnerConfig, compiledCode, loadedModules, realm } = description;
  const { ids, idsByCause, problem } = acceptedIds();
  const sources = (loadedModules?.() ?? []).flatMap((path) => stamps.contentOf(path) ?? []);
  // The tests may have loaded more variables since the start, and a sandbox has a copy of its own.
  const environments = [environmentAtStart, process.env, realm.process?.env ?? {}];
  return [
    versionsInUse(),
    [process.platform, process.arch, process.execArgv],
    environments.map((environment) => digestOfEnvironment(environment, sources)),
    runnerConfig,
    compiledCode?.().map(digestOf).sort(),
    currentOptions(),
    [ids, idsByCause, problem],
  ];
}
