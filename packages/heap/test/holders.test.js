import { describe, expect, test } from 'vitest';
import { vitestConfig } from '../../../test/support/project.js';
import { heapProject } from './support/heap-project.js';
import { lineOf } from './support/rounds.js';

const body = (mocks, reload) => `
test('explains', async () => {
  const realProcess = require('node:vm').runInThisContext('process');
  const nativeRequire = realProcess.getBuiltinModule('node:module').createRequire(__filename);
  const { explainAll } = nativeRequire('./checker/heap.cjs');
  const sets = [require('./runner-records.cjs')({ mocks: ${mocks}, expect, reload: () => ${reload} })];
  if (typeof document !== 'undefined') sets.push(require('./dom.cjs')(document));
  ${mocks}.useFakeTimers({ toFake: ['setTimeout'], doNotFake: ['nextTick', 'setImmediate'] });
  sets.push({ clean: {}, leaking: { 'imported module': () => remember({}) } });
  const all = (kind) => async () => {
    for (const set of sets) for (const body of Object.values(set[kind])) await body();
  };
  const growths = await explainAll({ clean: all('clean'), leaking: all('leaking') }, { between: 5 });
  ${mocks}.useRealTimers();
  require('node:fs').writeFileSync('result.json', JSON.stringify(growths));
}, 250_000);`;

const files = {
  'reloaded.cjs': 'const table = new Map([[1, {}]]);\nexports.read = () => table;',
  'reloaded.js': 'const table = new Map([[1, {}]]);\nexport const read = () => table;',
  'store.js': 'export const remembered = [];\nexport const remember = (value) => remembered.push(value);',
  'store.cjs': 'const remembered = [];\nexports.remember = (value) => remembered.push(value);',
  'vitest.test.js': `import { remember } from './store.js';${body('vi', "import('./reloaded.js')")}`,
  'jest.test.cjs': `const { remember } = require('./store.cjs');${body('jest', "require('./reloaded.cjs')")}`,
};

const USERS = [
  'user collection of 1 Object in runner-records.cjs > fake.received: Array +1',
  'user collection of 1 Object in runner-records.cjs > service.audit: Array +1',
  'user collection of 1 Function in runner-records.cjs > kept: Array +1',
  'user collection of 1 Object in runner-records.cjs > seenByMock: Array +1',
];

const DOM = [
  'user collection of 1 Object in document > (HTMLBodyElement)._widgets: Array +1',
  'user collection of 1 Object in document > (HTMLHtmlElement)._registeredObserverList: Array +1',
  'user collection of 1 HTMLLIElement in dom.cjs > detached: Array +1',
  'user collection of 1 HTMLDivElement in document > (child nodes): HTMLBodyElement +1',
  'listener collection of 1 Function in document > (click listeners): Document +1',
  'listener collection of 1 Function in window > (resize listeners): Window +1',
];

const RUNS = [
  ['Vitest, forks', 'vitest', { pool: 'forks' }],
  ['Vitest, vmThreads with jsdom', 'vitest', { pool: 'vmThreads', environment: 'jsdom' }],
  ['Jest', 'jest', { environment: 'node' }],
  ['Jest with jsdom', 'jest', { environment: 'jsdom' }],
];

describe("tells the user's holders from the runner's records", () => {
  test.each(RUNS)('%s', async (_, runner, config) => {
    const project = await heapProject(['runner-records.cjs', 'dom.cjs'], {
      ...files,
      'vitest.config.mjs': vitestConfig({ ...config, setupFiles: [], include: ['vitest.test.js'] }),
      'jest.config.cjs': `module.exports = ${JSON.stringify({
        testEnvironment: config.environment,
        transform: {},
        testMatch: ['**/jest.test.cjs'],
      })};`,
    });
    const { statuses, output } = await project.run(runner);
    expect(statuses, output.slice(-3000)).toEqual({ explains: 'passed' });

    const { clean, leaking } = JSON.parse(project.read('result.json'));
    const blamed = (growths) => growths.filter(({ holder }) => holder !== 'runner' && holder !== 'engine').map(lineOf);
    expect(blamed(clean)).toEqual([]);
    expect(clean.map(({ holder }) => holder)).toContain('runner');
    const imported = `user collection of 1 Object in store.${runner === 'jest' ? 'cjs' : 'js'} > remembered: Array +1`;
    const expected = [...USERS, imported, ...(config.environment === 'jsdom' ? DOM : [])];
    expect(blamed(leaking).sort()).toEqual(expected.sort());
  });
});
