import type { Options } from '@leaktight/options';
import { watchScheduler } from './jest-config/scheduler.ts';
import { hideSequencerWarning } from './jest-config/sequencer-warning.ts';
import { type JestConfig, type Settings, settingsIn, shared } from './jest-config/settings.ts';
import { loadMainProcess, ownFile } from './load-main-process.ts';
import { encodeOptions, OPTIONS_KEY } from './runner-options.ts';

const CALLER = 'withLeaktight()';

/** Two of Jest's options do the work: `runtime` sees every environment, and `testSequencer` sees the whole run. */
function wrap(config: JestConfig, options: string): JestConfig {
  if (typeof config !== 'object' || config === null || Array.isArray(config)) {
    throw new TypeError(`${CALLER} needs a Jest config: an object, a promise of one, or a function that returns one.`);
  }
  const earlier = settingsIn(config);
  const theirs = (key: 'runtime' | 'testSequencer', own: string) =>
    config[key] === own ? earlier?.[key] : config[key];
  const runtime = ownFile('jest-runtime.cjs');
  const testSequencer = ownFile('jest-sequencer.cjs');
  const settings: Settings = {
    options: [...(earlier?.options ?? []), options],
    runtime: theirs('runtime', runtime),
    testSequencer: theirs('testSequencer', testSequencer),
    preset: config.preset ?? undefined,
  };
  const wrapped = { ...config, runtime, globals: { ...config.globals, [OPTIONS_KEY]: JSON.stringify(settings) } };
  // Jest reads the root config before the files that it lists.
  if (config.projects || !shared.root?.listsProjects) {
    shared.root = { settings, listsProjects: Boolean(config.projects), rootDir: config.rootDir };
  }
  hideSequencerWarning(testSequencer);
  watchScheduler();
  return { ...wrapped, testSequencer };
}

/**
 * Checks every test of every project for leaks, in whichever environment it runs, and ends the run with a summary.
 * The config is an object, a promise of one, or a function that returns either. The result has the same form.
 */
export function withLeaktight<Config extends object>(config: Config, options: Partial<Options> = {}): Config {
  const encoded = encodeOptions(loadMainProcess().checkOptions(options, CALLER), CALLER);
  const apply = (value: unknown): unknown => {
    if (typeof value === 'function') return (...args: unknown[]) => apply(value(...args));
    const isPromise = typeof (value as Promise<unknown> | undefined)?.then === 'function';
    return isPromise ? (value as Promise<unknown>).then(apply) : wrap(value as JestConfig, encoded);
  };
  return apply(config) as Config;
}

export default withLeaktight;
