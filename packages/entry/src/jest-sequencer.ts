import { dirname, resolve } from 'node:path';
import type { Config } from '@jest/types';
import type { RanFile } from '@leaktight/cli';
import { loadReplaced } from './jest-config/replaced-module.ts';
import { type Settings, settingsIn, shared } from './jest-config/settings.ts';
import { loadMainProcess, ownFile } from './load-main-process.ts';
import { decodeOptions, OPTIONS_KEY } from './runner-options.ts';

interface Test {
  path: string;
  context: { config: Config.ProjectConfig };
}

interface Results {
  success: boolean;
  wasInterrupted: boolean;
  startTime: number;
  testResults: { testFilePath: string; numPassingTests: number; numFailingTests: number }[];
}

interface Sequencer {
  shard?(tests: Test[], options: unknown): Test[] | Promise<Test[]>;
  sort(tests: Test[]): Test[] | Promise<Test[]>;
  allFailedTests(tests: Test[]): Test[] | Promise<Test[]>;
  cacheResults(tests: Test[], results: Results): void;
}

/** Jest 29 gives a sequencer nothing. */
type SequencerArguments = [{ globalConfig: Config.GlobalConfig }?];

const optionsIn = (settings: Settings | undefined) => (settings?.options ?? []).map(decodeOptions);

/** The project's config as if it had been given to `withLeaktight`, with the root's options under its own. */
function checkedConfig(config: Config.ProjectConfig, root: Settings): Config.ProjectConfig {
  const runtime = ownFile('jest-runtime.cjs');
  const own = settingsIn(config);
  // With `--projects` there is no root config, and one project's options are not another's.
  const inherited = own && !shared.root?.listsProjects ? [] : root.options;
  const settings: Settings = {
    ...(config.runtime === runtime ? own : { runtime: config.runtime }),
    options: [...new Set([...inherited, ...(own?.options ?? [])])],
  };
  return Object.freeze({ ...config, runtime, globals: { ...config.globals, [OPTIONS_KEY]: JSON.stringify(settings) } });
}

/** Results do not say which project a file ran in. Where there are several, only their sum matters. */
function ranFiles(tests: Test[], { testResults }: Results): RanFile[] {
  const configs = new Map<string, Config.ProjectConfig[]>();
  for (const { path, context } of tests) configs.set(path, [...(configs.get(path) ?? []), context.config]);
  return testResults.flatMap(({ testFilePath: path, numPassingTests: passed, numFailingTests: failed }) => {
    const config = configs.get(path)?.shift();
    return config ? { path, root: config.rootDir, options: optionsIn(settingsIn(config)), passed, failed } : [];
  });
}

/**
 * Jest's `testSequencer` option. It leaves the order to the sequencer that it replaces. Unlike a reporter, it stays when
 * the command line names reporters, and it sees each project's final config before a run and the results after it.
 */
export default class LeaktightSequencer implements Sequencer {
  readonly #args: SequencerArguments;
  #replaced: Sequencer | undefined;

  constructor(...args: SequencerArguments) {
    this.#args = args;
  }

  shard(tests: Test[], options: unknown): Test[] | Promise<Test[]> {
    const sequencer = this.#sequencer(tests);
    if (!sequencer.shard) throw new TypeError('A shard was requested, but the testSequencer has no shard method.');
    return sequencer.shard(tests, options);
  }

  sort(tests: Test[]): Test[] | Promise<Test[]> {
    const root = rootSettings(tests);
    for (const context of new Set(tests.map((test) => test.context)))
      context.config = checkedConfig(context.config, root);
    return this.#sequencer(tests).sort(tests);
  }

  allFailedTests(tests: Test[]): Test[] | Promise<Test[]> {
    return this.#sequencer(tests).allFailedTests(tests);
  }

  cacheResults(tests: Test[], results: Results): void {
    this.#sequencer(tests).cacheResults(tests, results);
    const { text, failed } = loadMainProcess().closeRun({
      runner: 'jest',
      root: this.#rootDirs(tests)[0] as string,
      options: optionsIn(rootSettings(tests)),
      startedAt: results.startTime,
      interrupted: results.wasInterrupted,
      files: ranFiles(tests, results),
    });
    if (text) process.stderr.write(`\n${text}\n`);
    if (failed) results.success = false;
  }

  /** The root config's `rootDir`, or else what it may be, the likeliest first. */
  #rootDirs(tests: Test[]): string[] {
    const known = this.#args[0]?.globalConfig.rootDir;
    if (known) return [known];
    const ofProject = tests[0]?.context.config.rootDir ?? process.cwd();
    const given = resolve(shared.root?.rootDir ?? '.');
    return shared.root?.listsProjects ? [given, ofProject, dirname(ofProject)] : [ofProject];
  }

  #sequencer(tests: Test[]): Sequencer {
    type Class = new (...args: SequencerArguments) => Sequencer;
    this.#replaced ??= new (loadReplaced<Class>('testSequencer', rootSettings(tests), this.#rootDirs(tests)))(
      ...this.#args,
    );
    return this.#replaced;
  }
}

/** A config that came through JSON, as `--config` can, was wrapped in another process. */
function rootSettings(tests: Test[]): Settings {
  return (
    shared.root?.settings ?? tests.map(({ context }) => settingsIn(context.config)).find(Boolean) ?? { options: [] }
  );
}
