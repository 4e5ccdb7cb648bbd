// Runs the cases of test/cases/browser in Chromium.
import { execSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { findChromium } from '../../packages/cli/test/support/chromium.js';
import { Project } from './project.js';

const folder = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const chromium = findChromium();

/** Where Chromium is required, its absence fails the tests. Elsewhere it skips them. */
export const skipsBrowser = !chromium && !process.env.REQUIRE_CHROMIUM;

/** The cases and the example, with the packages that the named folder of test/cases locks. */
export function browserProject(packages) {
  if (!chromium) throw new Error('Install Chromium, or set CHROMIUM_PATH.');
  const project = new Project();
  cpSync(folder('test/cases/browser'), project.dir, { recursive: true });
  cpSync(folder(`test/cases/${packages}`), project.dir, { recursive: true });
  cpSync(folder('examples/browser'), project.path('example'), { recursive: true });
  execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
  // Inside the project, so that the checker finds the project's own Vitest.
  cpSync(project.path('../node_modules/leaktight'), project.path('node_modules/leaktight'), { recursive: true });
  return project;
}

/** Runs the project's own Vitest, in `root` if that is given. Adds `tests` to the result. */
export async function runInBrowser(project, args, { env = {}, root = '.' } = {}) {
  const vitest = project.path('node_modules/vitest/vitest.mjs');
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${project.path('results.json')}`];
  project.write({ 'results.json': '{ "testResults": [] }', 'outside.log': '' });
  const run = await project.node([vitest, 'run', ...reporters, ...args], {
    folder: root,
    env: { CHROMIUM_PATH: chromium, STORYBOOK_DISABLE_TELEMETRY: '1', ...env },
  });
  const tests = JSON.parse(project.read('results.json')).testResults.flatMap(({ name, assertionResults }) =>
    assertionResults.map(({ title, status, failureMessages }) => ({
      file: name.slice(project.dir.length + 1),
      title,
      status,
      message: failureMessages.join('\n'),
    })),
  );
  return { ...run, tests };
}

/** Tests whose title starts with "leak" must have failed with a leak, and all the others must have passed. */
export function expectVerdicts({ tests, output }, count) {
  const verdictOf = ({ status, message }) => (status === 'failed' ? /^LeakError/.test(message) || message : false);
  const verdicts = (verdict) => tests.map((test) => [test.file, test.title, verdict(test)]);
  expect(verdicts(verdictOf), output).toEqual(verdicts(({ title }) => title.startsWith('leak')));
  expect(tests, output).toHaveLength(count);
  expect(output).not.toMatch(/leaktight failed|Unhandled/);
}

/** The line that each file's leaking test must name. */
export const LEAKING_LINES = {
  'leaks/element-bound-listener.test.js': 'src/hot-key.js:9',
  'leaks/react-animation-frame.test.jsx': 'src/Spinner.jsx:10',
  'leaks/react-body-node.test.jsx': 'src/Toast.jsx:10',
  'leaks/react-broadcast-channel.test.jsx': 'src/Presence.jsx:9',
  'leaks/react-interval.test.jsx': 'src/Clock.jsx:9',
  'leaks/react-module-array.test.jsx': 'src/Layer.jsx:12',
  'leaks/react-resize-observer.test.jsx': 'src/Fitter.jsx:13',
  'leaks/react-store-subscription.test.jsx': 'src/Basket.jsx:15',
  'leaks/react-window-listener.test.jsx': 'src/Ruler.jsx:10',
  'leaks/vue-resize-observer.test.js': 'src/Chart.js:17',
  'leaks/vue-store-subscription.test.js': 'src/Greeting.js:16',
};

export function expectLeakingLines({ tests }) {
  for (const { file, title, message } of tests) {
    if (title === 'leaky' && file in LEAKING_LINES) expect(message).toContain(`${LEAKING_LINES[file]}:`);
  }
}

/** Runs the cases that reach outside without the checker and with it. Resolves to what each run let out. */
export async function outsideOfBoth(project) {
  const seenOutside = async (env) => {
    const run = await runInBrowser(project, ['outside/', '--no-file-parallelism'], { env });
    expectVerdicts(run, 24);
    const pictures = readdirSync(project.path('outside'), { recursive: true }).filter((name) => name.endsWith('.png'));
    return {
      code: run.code,
      log: project.read('outside.log').split('\n').sort(),
      pictures,
      said: run.output.match(/^said once$/gm),
    };
  };
  return { plain: await seenOutside({ PLAIN: '1' }), checked: await seenOutside({}) };
}
