import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { scriptPath } from '@leaktight/known';
import { findUpwards, projectRoot, readdirSync } from '@leaktight/options';
import { isInstalled } from './stamps.ts';

/** What compilers and runners read outside the test's thread, or once for a whole worker. */
const SETTINGS =
  /^(package\.json|[jt]sconfig[\w.-]*\.json|\.(babel|swc|browserslist)rc(\.\w+)?|\.env(\.\w+)*|[\w-]+\.config\.[cm]?[jt]s(on)?)$/;
/**
 * Lock files represent the packages that were loaded before the checker: the runner, its
 * environment and its plugins.
 */
const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'node_modules/.package-lock.json'];

function pathsIn(value: unknown, root: string, depth = 0): string[] {
  if (typeof value === 'string') return isAbsolute(value) || /^\.\.?\//.test(value) ? [resolve(root, value)] : [];
  if (typeof value !== 'object' || value === null || depth > 3) return [];
  return Object.values(value).flatMap((item) => pathsIn(item, root, depth + 1));
}

/**
 * The checker's own script, the project's settings files, and any paths in the runner's config.
 * Some of those may not be files.
 */
export function settingsFiles(runnerRoot: string, runnerConfig: unknown): string[] {
  const inFolder = (folder: string): string[] =>
    readdirSync(folder).flatMap((name) => (SETTINGS.test(name) ? join(folder, name) : []));
  return [
    scriptPath(import.meta.url),
    ...[...new Set([runnerRoot, projectRoot()])].flatMap(inFolder),
    ...LOCK_FILES.flatMap((name) => findUpwards(runnerRoot, name) ?? []),
    ...pathsIn(runnerConfig, runnerRoot),
  ];
}

/** The project's code that Node loaded outside any sandbox, such as the helpers of a custom environment. */
export function projectCodeOfWorker(): string[] {
  return Object.keys(createRequire(import.meta.url).cache).filter((path) => !isInstalled(path));
}
