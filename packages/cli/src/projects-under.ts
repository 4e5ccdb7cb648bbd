import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '@leaktight/options';
import { enterProject, type ProjectSetting } from '@leaktight/results';

/** Deep enough for `packages/@scope/group/name`. */
const MAX_DEPTH = 4;
const MARKERS = new Set(['package.json', 'leaktight.config.json']);

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** A folder with its own `.git` is another repository. */
function packagesIn(folder: string, depth: number): string[] {
  const entries = entriesOf(folder);
  if (depth > 0 && entries.some(({ name }) => name === '.git')) return [];
  const own = depth > 0 && entries.some(({ name }) => MARKERS.has(name)) ? [folder] : [];
  const below = entries.filter((entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name));
  return depth === MAX_DEPTH
    ? own
    : [...own, ...below.flatMap(({ name }) => packagesIn(join(folder, name), depth + 1))];
}

/** A package whose config is broken has run no tests with it. */
function tryEntering(folder: string): ProjectSetting[] {
  try {
    return [enterProject(folder)];
  } catch (error) {
    if (error instanceof ConfigError) return [];
    throw error;
  }
}

/**
 * The project that `start` is in, then the packages below it that keep results of their own, as those of a monorepo
 * do when no config file at the top unites them. The first is the current project afterwards.
 */
export function projectsUnder(start: string): [ProjectSetting, ...ProjectSetting[]] {
  const packages = packagesIn(enterProject(start).root, 0).flatMap(tryEntering);
  const own = enterProject(start);
  const byOutput = new Map(packages.map((each) => [each.output, each]));
  byOutput.delete(own.output);
  return [own, ...[...byOutput.values()].filter(({ output }) => existsSync(output))];
}
