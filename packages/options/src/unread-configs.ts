import { dirname, join, resolve } from 'node:path';
import { portablePath } from '@leaktight/known';
import { project } from './current.ts';
import { readBytes, readdirSync } from './disk.ts';
import { CONFIG_FILE, type ProjectLocation } from './project.ts';

/** File names that users may expect to work, because other tools use names like them. */
const LIKE_A_CONFIG = /^\.?leaktight(rc|[.-]config|\.conf)?(\.([cm]?[jt]s|json[c5]?|ya?ml|toml))?$/i;

function hasOwnKey(packageFile: string): boolean {
  try {
    return 'leaktight' in JSON.parse(readBytes(packageFile).toString().trim());
  } catch {
    // A damaged package.json is the runner's to report.
    return false;
  }
}

function unreadIn(folder: string, root: string): string[] {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
  return files.flatMap(({ name }) => {
    const path = portablePath(join(folder, name), root);
    if (name === 'package.json') return hasOwnKey(join(folder, name)) ? `the "leaktight" key in ${path}` : [];
    // A plain `leaktight.js` is more likely a setup file.
    const isConfig = name !== CONFIG_FILE && LIKE_A_CONFIG.test(name) && !/^leaktight(\.[cm]?[jt]s)?$/i.test(name);
    return isConfig ? path : [];
  });
}

/** A notice for each file between the runner's root and the project's that looks like options, and is not read. */
export function unreadConfigNotices({ root, runnerRoot }: ProjectLocation = project()): string[] {
  const places: string[] = [];
  try {
    for (let folder = resolve(root, runnerRoot); folder.length >= root.length; folder = dirname(folder)) {
      places.push(...unreadIn(folder, root));
      if (folder === root) break;
    }
  } catch {
    // A folder that cannot be listed has no config that could be read either.
  }
  return places.map(
    (place) =>
      `${place} is not read. Put options in ${CONFIG_FILE}, or pass them to leaktight(), withLeaktight() or configure().`,
  );
}
