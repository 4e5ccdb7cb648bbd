import { expect, test } from 'vitest';
import { jestConfig, Project } from './support/project.js';
import { expectVerdictsByTitle } from './support/verdicts.js';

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
  expect(run.output).not.toContain('heap not checked');
  expect(run.messages['leaks a session']).toMatch(/kept at +logIn +store\.\w+:4:.*sessions: Map/s);
});
