import { existsSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { TestProject } from 'vitest/node';
import { ownFile } from '../load-main-process.ts';
import { decodeOptions, OPTIONS_KEY } from '../runner-options.ts';
import { serveBrowserProject } from './browser-project.ts';

export const PLUGIN_NAME = 'leaktight';

export interface PluginApi {
  /** Encoded. */
  options: string;
}

/** The root config's options, then the project's own. Empty when neither has the plugin. */
export function pluginOptionsOf(project: TestProject): string[] {
  const plugins = [project.vitest.getRootProject(), project].flatMap(({ vite }) => vite.config.plugins);
  return [...new Set(plugins.flatMap(({ name, api }) => (name === PLUGIN_NAME ? (api as PluginApi).options : [])))];
}

const withForwardSlashes = (path: string): string => path.replaceAll('\\', '/');

/** Vitest 5 runs benchmarks as tests, in projects of their own. A replay would measure and print them again. */
export const runsBenchmarks = ({ config }: TestProject): boolean =>
  config.mode === 'benchmark' || Reflect.get(config.benchmark ?? {}, 'enabled') === true;

/** Before Vitest 4 a plugin cannot add a command to a browser's server, and so cannot hear from a page. */
export const isBrowserTooOld = ({ config, vitest }: TestProject): boolean =>
  config.browser.enabled && Number.parseInt(vitest.version, 10) < 4;

const isChecked = (project: TestProject): boolean =>
  pluginOptionsOf(project).length > 0 && !runsBenchmarks(project) && !isBrowserTooOld(project);

function setupFileOf({ config }: TestProject): string {
  if (config.browser.enabled) return 'vitest-page.mjs';
  return config.poolRunner ? 'vitest-custom-pool.mjs' : 'vitest.mjs';
}

/** Puts the checker before the project's own setup files, also where the project lists it later. */
export function checkProject(project: TestProject): void {
  if (!isChecked(project)) return;
  const usual = withForwardSlashes(ownFile('vitest.mjs'));
  const setupFile = withForwardSlashes(ownFile(setupFileOf(project)));
  const isChecker = (path: string) =>
    existsSync(path) && [usual, setupFile].includes(withForwardSlashes(realpathSync(path)));
  project.config.setupFiles = [setupFile, ...project.config.setupFiles.filter((path) => !isChecker(path))];
  // Vitest 3 runs its setup files and its runner through Vite. Loaded by Node, the checker would patch another copy.
  Reflect.get(project.config.server?.deps ?? {}, 'inlineFiles')?.push(setupFile, pathToFileURL(setupFile).href);
  // Vite serves a DOM test only the files that it allows, and the package may lie outside the project.
  project.vite.config.server.fs.allow.push(dirname(setupFile));
  project.provide(OPTIONS_KEY as never, pluginOptionsOf(project) as never);
  checkBrowser(project);
}

/** Does nothing until the project's browser has a server, which Vitest may start only when it first needs it. */
export function checkBrowser(project: TestProject): void {
  if (!project.browser || !isChecked(project)) return;
  project.browser.vite.config.server.fs.allow.push(withForwardSlashes(ownFile('vitest-page.mjs')));
  serveBrowserProject(project, project.browser, pluginOptionsOf(project).map(decodeOptions));
}
