import { dirname, resolve } from 'node:path';
import type { Config } from '@jest/types';
import { loadReplaced } from './jest-config/replaced-module.ts';
import { checkProjects, type Results, rootSettings, summarizeRun, type Test } from './jest-config/run.ts';
import { shared } from './jest-config/settings.ts';

interface Sequencer {
  shard?(tests: Test[], options: unknown): Test[] | Promise<Test[]>;
  sort(tests: Test[]): Test[] | Promise<Test[]>;
  allFailedTests(tests: Test[]): Test[] | Promise<Test[]>;
  cacheResults(tests: Test[], results: Results): void;
}

/** Jest 29 gives a sequencer nothing. */
type SequencerArguments = [{ globalConfig: Config.GlobalConfig }?];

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
    shared.isSequencing = true;
    checkProjects(tests, rootSettings(tests));
    return this.#sequencer(tests).sort(tests);
  }

  allFailedTests(tests: Test[]): Test[] | Promise<Test[]> {
    return this.#sequencer(tests).allFailedTests(tests);
  }

  cacheResults(tests: Test[], results: Results): void {
    this.#sequencer(tests).cacheResults(tests, results);
    shared.isSequencing = false;
    summarizeRun(tests, results, this.#rootDirs(tests)[0] as string);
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
