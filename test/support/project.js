import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';

/** The folder whose node_modules holds the runners under test. The version matrix points it elsewhere. */
export const toolsRoot = process.env.MATRIX_TOOLS ?? fileURLToPath(new URL('../..', import.meta.url));
export const scratch = join(toolsRoot, '.scratch');
export const nodePath = process.env.MATRIX_NODE ?? process.execPath;

export const vitestBin = join(toolsRoot, 'node_modules/vitest/vitest.mjs');
export const jestBin = join(toolsRoot, 'node_modules/jest/bin/jest.js');
export const leaktightBin = join(scratch, 'node_modules/leaktight/dist/bin.cjs');

/** The projects share a node_modules above their root, from which Vitest 5 would not serve a DOM test its set-up file. */
export const vitestConfig = (test = {}) =>
  `export default { server: { fs: { strict: false } }, test: ${JSON.stringify({ globals: true, setupFiles: ['leaktight/vitest'], ...test })} };`;

/** Jest 29 does not look for .cjs and .mjs tests by itself. */
const JEST_DEFAULTS = { testEnvironment: 'leaktight/jest', transform: {}, testMatch: ['**/*.test.?([cm])[jt]s?(x)'] };

export const jestConfig = (config = {}) => `module.exports = ${JSON.stringify({ ...JEST_DEFAULTS, ...config })};`;

/** Variables of the outer run that would change how a child runner behaves. */
const INHERITED = /^(VITEST|JEST|LEAKTIGHT_|GITHUB_|npm_config_user_agent$|NODE_ENV$|CI$|FORCE_COLOR$|TEST$|MODE$)/;

export function childEnvironment(extra = {}) {
  const kept = Object.entries(process.env).filter(([name]) => !INHERITED.test(name));
  return { ...Object.fromEntries(kept), NO_COLOR: '1', LEAKTIGHT_REMEMBER: 'false', ...extra };
}

/** A small project on disk, with leaktight installed and a default config for each runner. */
export class Project {
  constructor(files = {}) {
    mkdirSync(scratch, { recursive: true });
    this.dir = mkdtempSync(join(scratch, 'project-'));
    this.write({
      'package.json': '{ "name": "project", "private": true }',
      'vitest.config.mjs': vitestConfig(),
      'jest.config.cjs': jestConfig(),
      ...files,
    });
  }

  path(name) {
    return join(this.dir, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** Resolves to `{ code, signal, stdout, stderr, output }`. */
  node(args, { env, folder = '.' } = {}) {
    const child = spawn(nodePath, args, {
      cwd: this.path(folder),
      env: childEnvironment(env),
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: 280_000,
    });
    const streams = { stdout: '', stderr: '', output: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        streams[name] += text;
        streams.output += text;
      });
    }
    return new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...streams }));
    });
  }

  cli(args, options) {
    return this.node([leaktightBin, ...args], options);
  }

  vitest(args = [], options = {}) {
    const reporters = ['--reporter=default', '--reporter=json', '--outputFile.json=results.json'];
    return this.#runTests([vitestBin, 'run', ...reporters, ...args], options);
  }

  jest(args = [], options = {}) {
    return this.#runTests([jestBin, '--json', '--outputFile=results.json', ...args], options);
  }

  /** `runner` is 'vitest' or 'jest'. */
  run(runner, args, options) {
    return this[runner](args, options);
  }

  /** Adds `json`, `tests`, `statuses` (title to status) and `messages` (title to failure text) to the result. */
  async #runTests(args, options) {
    rmSync(this.path('results.json'), { force: true });
    const result = await this.node(args, options);
    if (!existsSync(this.path('results.json'))) throw new Error(`The runner wrote no results:\n${result.output}`);
    const json = JSON.parse(this.read('results.json'));
    const tests = json.testResults.flatMap((file) =>
      file.assertionResults.map(({ title, status, failureMessages }) => ({
        file: relative(this.dir, file.name),
        title,
        status,
        message: stripVTControlCharacters((failureMessages ?? []).join('\n')),
      })),
    );
    const byTitle = (field) => Object.fromEntries(tests.map((test) => [test.title, test[field]]));
    return { ...result, json, tests, statuses: byTitle('status'), messages: byTitle('message') };
  }
}
