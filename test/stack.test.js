import { execSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { Project } from './support/project.js';
import { expectVerdictsByTitle } from './support/verdicts.js';

// Clean tests that use the libraries which most projects do.
let project;
beforeAll(() => {
  project = new Project();
  cpSync(new URL('cases/stack', import.meta.url), project.dir, { recursive: true });
  execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
});

const warnedFiles = ({ output }) => new Set([...output.matchAll(/leaktight warn: (\S+)/g)].map(([, file]) => file));

test('Vitest checks and passes them all, and warns only of wrappers that stay mounted', async () => {
  const run = await project.vitest(['--maxWorkers=1']);
  expectVerdictsByTitle(run, 17);
  expect(run.output).not.toContain('heap not checked');
  expect(warnedFiles(run)).toEqual(new Set(['vue-pinia.test.mjs']));
  expect(run.output).toContain('enableAutoUnmount');
});

test('Jest checks and passes those with React and with a server', async () => {
  const run = await project.jest(['--runInBand', 'react-basic', 'supertest']);
  expectVerdictsByTitle(run, 5);
  expect(run.output).not.toMatch(/heap not checked|leaktight warn/);
});
