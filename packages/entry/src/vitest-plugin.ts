import type { Options } from '@leaktight/options';
import type { Plugin } from 'vitest/config';
import { loadMainProcess, ownFile } from './load-main-process.ts';
import { encodeOptions } from './runner-options.ts';
import { PLUGIN_NAME, type PluginApi } from './vitest-plugin/projects.ts';

const CALLER = 'leaktight()';

/** Checks every test of every project for leaks, and ends the run with a summary. */
export function leaktight(options: Partial<Options> = {}): Plugin {
  const api: PluginApi = { options: encodeOptions(loadMainProcess().checkOptions(options, CALLER), CALLER) };
  return {
    name: PLUGIN_NAME,
    api,
    // Vitest calls `configureVitest` only on the plugins of projects, and a root config that lists projects is none.
    // Its global setup always runs, and no command-line option replaces that.
    config: () => ({ test: { globalSetup: [ownFile('vitest-global-setup.mjs')] } }),
  };
}

export default leaktight;
