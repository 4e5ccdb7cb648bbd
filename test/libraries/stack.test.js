// Clean tests that use the libraries which most projects do, and those that packages/known has facts about.
import { beforeAll, expect, test } from 'vitest';
import { stackProject } from '../support/stack.js';
import { expectVerdictsByTitle, NOT_REPLAYED } from '../support/verdicts.js';

let project;
beforeAll(async () => {
  project = stackProject('stack');
  // Without a lock file of its own, Yarn would take the folder for a part of the project above it.
  project.write({ 'pnp/yarn.lock': '' });
  const yarn = project.path('node_modules/@yarnpkg/cli-dist/bin/yarn.js');
  const { code, output } = await project.node([yarn, 'install'], { folder: 'pnp' });
  expect(code, output).toBe(0);
});

const warnedFiles = ({ output }) => new Set([...output.matchAll(/leaktight warn: (\S+)/g)].map(([, file]) => file));

test("Vitest replays and passes them all, and warns only of mounted wrappers and of goober's style element", async () => {
  const run = await project.vitest(['--maxWorkers=1', '--exclude=*.jest.*']);
  expectVerdictsByTitle(run, 25);
  expect(run.output).not.toMatch(NOT_REPLAYED);
  expect(warnedFiles(run)).toEqual(new Set(['vue-pinia.test.mjs', 'goober.test.cjs']));
  expect(run.output).toContain('enableAutoUnmount');
  expect(run.output).toContain('goober looks for its <style>');
});

test('Jest replays and passes those with React, with a server and with a generator', async () => {
  const run = await project.jest(['--runInBand', 'react-basic', 'supertest', 'generator']);
  expectVerdictsByTitle(run, 6);
  expect(run.output).not.toMatch(NOT_REPLAYED);
  expect(warnedFiles(run)).toEqual(new Set());
});
