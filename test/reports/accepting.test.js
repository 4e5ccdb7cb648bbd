import { expect, test } from 'vitest';
import { Project, vitestConfig } from '../support/project.js';

const library = (start = '') => `${start}
  const orders = [];
  const refunds = [];
  class Order { constructor(card) { this.card = card; } }
  exports.place = () => { orders.push(new Order('secret-' + orders.length)); };
  exports.refund = () => { refunds.push(new Order('none')); };
  exports.poll = function poll() {
    setInterval(() => {}, 60_000).unref();
  };`;

const tests = (more = '') => `
  const shop = require('./shop.cjs');
  test('places', () => shop.place());
  test('polls', () => shop.poll());
  ${more}`;

const acceptedOf = (project) =>
  JSON.parse(project.read('leaktight.accepted.json'))
    .leaks.map((leak) => leak.what)
    .sort();

test('leaks accepted under Vitest stay accepted under Jest after their lines move, until they are fixed', async () => {
  const project = new Project({
    'leaktight.config.json': '{ "previews": false }',
    'shop.cjs': library(),
    'shop.test.cjs': tests(),
  });
  const first = await project.vitest();
  expect(first.statuses).toEqual({ places: 'failed', polls: 'failed' });
  expect(first.output + (await project.cli(['report', '--format=json'])).output).not.toContain('secret-0');
  await project.cli(['accept']);
  expect(acceptedOf(project)).toEqual(['heap: Order', 'timer: Timeout']);

  project.write({
    'shop.cjs': library('\n\n// moved\n'),
    'shop.test.cjs': tests("test('refunds', () => shop.refund());"),
  });
  expect((await project.jest()).statuses).toEqual({ places: 'passed', polls: 'passed', refunds: 'failed' });

  project.write({ 'shop.cjs': 'exports.place = exports.poll = () => {};', 'shop.test.cjs': tests() });
  await project.jest(['-t', 'polls']);
  await project.cli(['accept', '--prune']);
  expect(acceptedOf(project)).toEqual(['heap: Order']);
  await project.vitest();
  await project.cli(['accept', '--prune']);
  expect(acceptedOf(project)).toEqual([]);
});

const leak = (title, delay) => `test('${title}', () => { setInterval(() => {}, ${delay}).unref(); });`;
const excuse = (title) => `configure({ ignore: [{ when: (_, { names }) => names[0] === '${title}', reason: 'r' }] });`;

test.each([
  ['vitest', ['--no-isolate', '--maxWorkers=1'], "import { configure } from 'leaktight';", 'mjs'],
  ['jest', ['--runInBand', '--setupFilesAfterEnv=./setup.cjs'], "const { configure } = require('leaktight');", 'cjs'],
])(
  'in one %s worker, configure() reaches all files from set-up and one from a test file',
  async (runner, args, load, type) => {
    const testFile = (own, other) =>
      [load, excuse(`${own} own`), leak(`${own} own`, 1e4), leak('shared', 2e4), leak(`${other} own`, 3e4)].join('\n');
    const project = new Project({
      'leaktight.config.json': '{ "heap": "off", "strict": true }',
      'vitest.config.mjs': vitestConfig({ setupFiles: ['./setup.mjs', 'leaktight/vitest'] }),
      'setup.mjs': "import './runs-once.mjs';",
      'setup.cjs': "require('./runs-once.cjs');",
      [`runs-once.${type}`]: `${load}\n${excuse('shared')}`,
      [`a.test.${type}`]: testFile('a', 'b'),
      [`b.test.${type}`]: testFile('b', 'a'),
    });
    const result = await project.run(runner, args);
    const failed = result.tests
      .filter(({ status }) => status === 'failed')
      .map(({ file, title }) => `${file[0]}: ${title}`);
    expect([result.tests.length, failed.sort()]).toEqual([6, ['a: b own', 'b: a own']]);
  },
);

test.each(['vitest', 'jest'])('%s shows a fault in the config file', async (runner) => {
  const project = new Project({ 'leaktight.config.json': '{ "stirct": true }', 'a.test.cjs': "test('a', () => {});" });
  const { code, output } = await project.run(runner);
  expect(output).toContain('leaktight.config.json:1:3: unknown key "stirct". Did you mean "strict"?');
  expect(code).toBe(1);
});

test('without a config file, a check loads no other package, and the schema is exported', async () => {
  const project = new Project({
    'leaktight.accepted.json': '{ "version": 1, "leaks": [] }',
    'main.cjs': `
      const { configure, expectNoLeaks } = require('leaktight');
      configure({ heap: 'off' });
      expectNoLeaks(() => {}).then(() => {
        console.log(Object.keys(require.cache).filter((file) => /node_modules.(?!leaktight)/.test(file)));
        console.log(require('leaktight/schema.json').title);
      });`,
  });
  expect((await project.node(['main.cjs'])).output).toBe('[]\nleaktight.config.json\n');
});
