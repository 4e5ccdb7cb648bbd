import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { example } from '../support/example.js';

const mochaBin = fileURLToPath(new URL('../../node_modules/mocha/bin/mocha.js', import.meta.url));

test('examples/using', async () => {
  const { tests } = await example('using').vitest();
  expect(tests.map(({ status }) => status)).toEqual(['failed', 'passed']);
  expect(tests[0].message).toMatch(/allocated at +logIn +sessions\.ts:9:/);
  expect(tests[0].message).toContain('sessions: Map');
});

test('examples/node-test', async () => {
  const { code, output } = await example('node-test').node(['--test', '--test-reporter=tap']);
  expect(output).toMatch(/^\s*not ok \d+ - leaky/m);
  expect(output).toMatch(/^\s*ok \d+ - fixed/m);
  expect(output).toMatch(/created at .*prices\.mjs:7:/);
  expect(code).toBe(1);
});

test('examples/mocha', async () => {
  const { code, stdout } = await example('mocha').node([mochaBin, '--reporter=json', 'render.spec.cjs']);
  const { failures, passes } = JSON.parse(stdout);
  expect(failures.map(({ title }) => title)).toEqual([expect.stringMatching(/^leaky/)]);
  expect(passes.map(({ title }) => title)).toEqual([expect.stringMatching(/^fixed/)]);
  expect(failures[0].err.message).toContain('cache: Map');
  expect(code).toBe(1);
});
