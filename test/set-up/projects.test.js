import { expect, test } from 'vitest';
import { readFindings } from '../../packages/results/src/findings/read-findings.ts';
import { jestConfig, Project, vitestConfig } from '../support/project.js';

const names = ['one', 'two'];

test.each(['vitest', 'jest'])('a file that runs in two %s projects has the findings of both', async (runner) => {
  const project = new Project({
    'leaktight.config.json': '{ "heap": "off", "strict": true }',
    'a.test.cjs': "test('leaks', () => { setInterval(() => {}, 60_000).unref(); });",
    'vitest.config.mjs': vitestConfig({ projects: names.map((name) => ({ extends: true, test: { name } })) }),
    'jest.config.cjs': jestConfig({
      projects: names.map((displayName) => ({ displayName, testEnvironment: 'leaktight/jest', transform: {} })),
    }),
  });
  await project.run(runner);
  expect(readFindings([project.path('.leaktight')]).files.map(({ findings }) => findings.length)).toEqual([1, 1]);
});
