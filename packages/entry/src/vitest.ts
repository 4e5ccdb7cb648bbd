import type { VitestApi } from '@leaktight/vitest';
import * as vitest from 'vitest';
import { isNode } from './is-node.ts';
import { loadRuntime } from './load-runtime.ts';
import { decodeOptions, OPTIONS_KEY } from './runner-options.ts';

type RunnerParts = Pick<VitestApi, 'runnerClass' | 'getTestFn'>;

async function findRunnerParts(): Promise<Partial<RunnerParts>> {
  const runnerClass = Reflect.get(vitest, 'TestRunner');
  if (runnerClass) return { runnerClass, getTestFn: runnerClass.getTestFn } as unknown as RunnerParts;
  // Before 4.1. The names are computed, because Vite refuses a file that names an export Vitest 5 has dropped.
  // The vm pools of 4.0 can load a computed name only as a path.
  const { resolve } = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  const load = (name: string) =>
    import(/* @vite-ignore */ `vitest/${name}`)
      .catch(() => import(/* @vite-ignore */ resolve(`vitest/${name}`)))
      .catch(() => ({}));
  return { runnerClass: (await load('runners')).VitestTestRunner, getTestFn: (await load('suite')).getFn };
}

/** Through Node's own loader, which a module mock does not reach. */
function vitestVersion(): string | undefined {
  try {
    return process.getBuiltinModule('node:module').createRequire(import.meta.url)('vitest/package.json').version;
  } catch {
    // An earlier setup file may have mocked the disk.
    return undefined;
  }
}

/** Vitest 5 runs benchmarks as tests. Tracking would slow them, and a replay would write their results again. */
const isBenchmark = (): boolean => Reflect.get(globalThis, '__vitest_worker__')?.config?.benchmark?.enabled === true;

if (!isNode()) {
  console.warn(
    'leaktight: nothing is checked here. It needs Node 20.19 or later. In browser mode, add leaktight() to the plugins.',
  );
} else if (!isBenchmark()) {
  const { test, vi, beforeAll } = vitest;
  const runtime = loadRuntime();
  const fromPlugin: string[] = vitest.inject(OPTIONS_KEY as never) ?? [];
  runtime.setRunnerOptions(fromPlugin.map(decodeOptions));
  runtime.setWatching(process.env.VITEST_MODE === 'WATCH');
  const version = vitestVersion();
  runtime.noteVersions({ Vitest: version }, globalThis);
  vitest.expect.extend({ ...runtime.leakMatchers(globalThis) });
  runtime.installVitest({ realm: globalThis, version, test, vi, beforeAll, ...(await findRunnerParts()) } as VitestApi);
}
