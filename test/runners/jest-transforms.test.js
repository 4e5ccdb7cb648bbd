import { expect, test } from 'vitest';
import { jestConfig, Project } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const store = (types) => `const sessions = new Map${types ? '<number, object>' : ''}();

export function logIn(name${types ? ': string' : ''}) {
  sessions.set(sessions.size, { name });
}
`;

const tests = (from) => `import { logIn } from '${from}';
test('leaks a session', () => { logIn('guest'); });
test('is clean', async () => {
  await expect(Promise.resolve([1])).resolves.not.toEqual([expect.any(String)]);
  await expect(Promise.reject(new Error('no'))).rejects.toThrow('no');
});
`;

const tsconfig = { isolatedModules: true, target: 'es2022', module: 'commonjs' };

test.each([
  ['babel-jest', 'js', ['babel-jest', { presets: [['@babel/preset-env', { targets: { node: 20 } }]] }]],
  ['ts-jest', 'ts', ['ts-jest', { diagnostics: false, tsconfig }]],
  ['@swc/jest', 'ts', '@swc/jest'],
  ['@swc/jest and a map beside the code', 'ts', ['@swc/jest', { sourceMaps: true, jsc: { target: 'es5' } }]],
  ['native ESM', 'mjs', undefined],
])('with %s, a leak is shown in the source as written', async (_name, extension, transformer) => {
  const project = new Project({
    'jest.config.cjs': jestConfig({
      testMatch: ['**/a.test.*'],
      transform: transformer ? { [`\\.${extension}$`]: transformer } : {},
    }),
    [`store.${extension}`]: store(extension === 'ts'),
    [`a.test.${extension}`]: tests(transformer ? './store' : './store.mjs'),
  });
  const run = await project.jest([], { env: transformer ? {} : { NODE_OPTIONS: '--experimental-vm-modules' } });
  expectVerdictsByTitle(run, 2);
  expect(run.output).not.toMatch(NOT_REPLAYED);
  expect(run.messages['leaks a session']).toMatch(/kept at +logIn +store\.\w+:4:.*sessions: Map/s);
});

test("TypeScript's __awaiter adds no lines to a report", async () => {
  const project = new Project({
    'jest.config.cjs': jestConfig({
      transform: { '\\.ts$': ['ts-jest', { diagnostics: false, tsconfig: { ...tsconfig, target: 'es2015' } }] },
    }),
    'poll.ts':
      'export const seconds = 60;\nexport async function poll() {\n  setInterval(() => {}, seconds * 1000).unref();\n}\n',
    'a.test.ts': "import { poll } from './poll';\ntest('leaks a timer', async () => {\n  await poll();\n});\n",
  });
  const { messages } = await project.jest([], { env: { LEAKTIGHT_HEAP: 'off', LEAKTIGHT_STRICT: 'true' } });
  const lines = [...messages['leaks a timer'].matchAll(/[\w.]+\.ts:\d+/g)].map(([place]) => place);
  expect([...new Set(lines)].sort()).toEqual(['a.test.ts:2', 'a.test.ts:3', 'poll.ts:2', 'poll.ts:3']);
});

test('a module that vi.doMock has replaced keeps its lines', async () => {
  const project = new Project({
    'poll.mjs': 'export const poll = () => { setInterval(() => {}, 60_000).unref(); };',
    'a.test.mjs': `import { poll } from './poll.mjs';
      test('leaks a timer', async () => {
        poll();
        vi.resetModules();
        vi.doMock('./poll.mjs', () => ({ poll() {} }));
        await import('./poll.mjs');
      });`,
  });
  const { messages } = await project.vitest([], { env: { LEAKTIGHT_HEAP: 'off', LEAKTIGHT_STRICT: 'true' } });
  expect(messages['leaks a timer']).toMatch(/created at +poll +poll\.mjs:1:29/);
});

test.each(RUNNERS)(
  'under %s, a holder is named by the module that exports it, whatever else imports it',
  async (runner) => {
    const leaking = "test('leaks', () => { require('./users.cjs').view('ann'); });";
    const project = new Project({
      'state.cjs': 'exports.trail = [];',
      'articles.cjs': "const { trail } = require('./state.cjs'); exports.count = () => trail.length;",
      'barrel.cjs': "module.exports = { ...require('./state.cjs') };",
      'users.cjs': "const state = require('./state.cjs'); exports.view = (name) => { state.trail.push({ name }); };",
      'a.test.cjs': `require('./articles.cjs'); require('./barrel.cjs'); ${leaking}`,
    });
    const { messages } = await project.run(runner);
    expect(messages.leaks).toMatch(/held by +state\.cjs\s+└─ module\.exports\.trail: Array/);
  },
);
