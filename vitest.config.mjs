import { configDefaults, defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The corpus takes longest and its file is small, so Vitest would start it last and leave a core idle. */
class CorpusFirst extends BaseSequencer {
  async sort(files) {
    const isCorpus = ({ moduleId }) => Number(moduleId.endsWith('corpus.test.js'));
    return (await super.sort(files)).sort((a, b) => isCorpus(b) - isCorpus(a));
  }
}

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.{js,ts}', 'test/**/*.test.{js,ts}'],
    // The cases are fixtures: the tests copy them into projects of their own and run them there.
    exclude: [...configDefaults.exclude, 'test/cases/**'],
    globalSetup: ['test/support/install.js'],
    // Most tests wait for a real runner in a child process, so the limit only catches hangs.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    sequence: { sequencer: CorpusFirst },
    maxWorkers: '100%',
  },
});
