import { dirname, join, resolve } from 'node:path';
import { portablePath } from '@leaktight/known';
import { existsSync } from './disk.ts';

export const CONFIG_FILE = 'leaktight.config.json';

export interface ProjectLocation {
  root: string;
  configFile: string | undefined;
  /** The folder that the search started in, from `root`. */
  runnerRoot: string;
}

/** Looks in `start` and its parents, up to the top of the repository. */
export function findUpwards(start: string, name: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return join(folder, name);
    if (folder === dirname(folder) || existsSync(join(folder, '.git'))) return undefined;
  }
}

/** The runner's root may be `src` or one package of many, and the command must arrive at the same folder. */
export function locateProject(start: string): ProjectLocation {
  const folder = resolve(start);
  const configFile = findUpwards(folder, CONFIG_FILE);
  const marker = configFile ?? findUpwards(folder, 'package.json');
  const root = marker === undefined ? folder : dirname(marker);
  return { root, configFile, runnerRoot: portablePath(folder, root) };
}
