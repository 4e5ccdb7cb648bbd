import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { jestBin, vitestBin } from '../test/support/project.js';
import { benchDir, buildMemwatch, scratch } from './install.mjs';
import { measureNode } from './measure.mjs';
import { variants } from './variants.mjs';
import { workDone } from './work-done.mjs';

/** One worker for all, as some peers force that, and so that ratios compare between machines. */
const RUNNERS = {
  vitest: {
    config: (test, vite) => ({ ...vite, test: { maxWorkers: 1, ...test } }),
    args: [vitestBin, 'run', '--reporter=dot', '--reporter=json', '--outputFile.json=results.json'],
  },
  jest: {
    config: (config) => config,
    args: [jestBin, '--runInBand', '--ci', '--json', '--outputFile=results.json'],
  },
};

function readResults(path) {
  const { testResults, numPassedTests, numFailedTests } = JSON.parse(readFileSync(path, 'utf8'));
  const tests = testResults.flatMap((file) => file.assertionResults);
  return {
    files: testResults.length,
    failedFiles: testResults.filter(({ status }) => status === 'failed').length,
    passed: numPassedTests,
    failed: numFailedTests,
    testMs: tests.reduce((sum, { duration }) => sum + (duration ?? 0), 0),
  };
}

/**
 * A test project in the scratch folder. `from` names an installed package whose `src` is the suite,
 * `edit` rewrites its files, `files` returns generated ones, and `subset` is the part that the slowest variants run.
 * `tests: { pattern, every }` takes every nth of the matching files, by name. `accepts` accepts all its leaks first.
 */
export class Workload {
  #runs = new Map();
  #laidOut = false;

  constructor(name, description) {
    this.name = name;
    Object.assign(this, { runner: 'vitest', config: {}, files: () => ({}), ...description });
  }

  get dir() {
    return join(scratch, this.name);
  }

  #write(name, content) {
    mkdirSync(dirname(join(this.dir, name)), { recursive: true });
    writeFileSync(join(this.dir, name), content);
  }

  #editSources() {
    for (const entry of readdirSync(join(this.dir, 'src'), { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name);
      if (entry.isFile()) writeFileSync(path, this.edit(readFileSync(path, 'utf8')));
    }
  }

  #chosenTests() {
    if (!this.tests) return {};
    const files = readdirSync(this.dir, { recursive: true })
      .map((path) => path.replaceAll('\\', '/'))
      .filter((path) => this.tests.pattern.test(path))
      .sort()
      .filter((_, index) => index % this.tests.every === 0);
    return this.runner === 'jest' ? { testMatch: files.map((path) => `<rootDir>/${path}`) } : { include: files };
  }

  async #acceptLeaks() {
    await this.#execute('default', []);
    const bin = join(scratch, 'node_modules/leaktight/dist/bin.cjs');
    const { code, output } = await measureNode([bin, 'accept'], { cwd: this.dir });
    if (code !== 0) throw new Error(`leaktight accept failed: ${output}`);
  }

  async #layOut() {
    if (this.#laidOut) return;
    this.#laidOut = true;
    this.#write('package.json', '{ "private": true }');
    for (const entry of this.from ? ['src', 'package.json'] : []) {
      cpSync(join(benchDir, 'node_modules', this.from, entry), join(this.dir, entry), { recursive: true });
    }
    if (this.edit) this.#editSources();
    for (const [name, content] of Object.entries(this.files())) this.#write(name, content);
    for (const [name, variant] of Object.entries(variants)) {
      if (!variant[this.runner]) continue;
      const config = RUNNERS[this.runner].config(
        variant[this.runner]({ ...this.config, ...this.#chosenTests() }),
        this.vite,
      );
      this.#write(`${name}.config.mjs`, `export default ${JSON.stringify(config, null, 2)};\n`);
    }
    // Only Jest keeps transformed files between runs, and the first run must not be the one to pay for them.
    if (this.runner === 'jest') await this.#execute('plain', []);
    if (this.accepts) await this.#acceptLeaks();
  }

  async #execute(variantName, filter) {
    const { args = [], env, isChecked } = variants[variantName];
    const outputDir = join(this.dir, '.leaktight');
    rmSync(outputDir, { recursive: true, force: true });
    const results = join(this.dir, 'results.json');
    rmSync(results, { force: true });
    const measured = await measureNode(
      [...RUNNERS[this.runner].args, `--config=${variantName}.config.mjs`, ...args, ...filter],
      { cwd: this.dir, env: { ...this.env, ...env } },
    );
    const log = join(this.dir, `${variantName}${filter.length > 0 ? '.subset' : ''}.log`);
    writeFileSync(log, measured.output);
    const counts = existsSync(results) ? readResults(results) : undefined;
    if (!counts || counts.passed + counts.failed === 0) throw new Error(`no test ran; see ${log}`);
    return { ...measured, ...counts, log, work: isChecked ? workDone(measured.output, outputDir) : undefined };
  }

  /** Rows that ask for the same run get the same object, so a round measures it once. */
  run(variantName, { subset = false } = {}) {
    const name = `${this.name}${subset ? ' subset' : ''}, ${variants[variantName].title}`;
    if (!this.#runs.has(name)) {
      this.#runs.set(name, {
        name,
        prepare: async () => {
          if (variants[variantName].needsMemwatch) buildMemwatch();
          await this.#layOut();
          if (variants[variantName].needsEarlierRun) await this.#execute(variantName, []);
        },
        execute: () => this.#execute(variantName, subset ? [this.subset] : []),
      });
    }
    return this.#runs.get(name);
  }
}
