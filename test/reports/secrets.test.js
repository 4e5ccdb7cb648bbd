import { readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

const SECRET = 'hunter2x9';

const files = {
  'sessions.cjs': `const sessions = [];
    exports.logIn = (user) => { sessions.push({ user, password: '${SECRET}' }); };`,
  'a.test.cjs': `test('leaks a session', () => { require('./sessions.cjs').logIn('guest'); });
    test('leaks a timer for db://me:${SECRET}@localhost', () => { setInterval(() => {}, 60_000).unref(); });`,
};

const storedText = (project) =>
  readdirSync(project.path('.leaktight'), { recursive: true })
    .map((name) => `.leaktight/${name}`)
    .filter((name) => statSync(project.path(name)).isFile())
    .map((name) => project.read(name))
    .join();

test('no output or stored file has a secret, and masking changes no id', async () => {
  const project = new Project(files);
  const run = await project.jest();
  expectVerdictsByTitle(run, 2);
  expect(run.tests[0].message).toContain('user: "guest", password: "***"');
  const outputs = { messages: run.tests.map(({ message }) => message).join(), stored: storedText(project) };
  for (const format of ['terminal', 'json', 'github', 'gitlab', 'sarif', 'markdown']) {
    outputs[format] = (await project.cli(['report', `--format=${format}`, '--html=report.html'])).output;
  }
  outputs.html = project.read('report.html');
  outputs.accepted = (await project.cli(['accept'])).output + project.read('leaktight.accepted.json');
  expect(Object.keys(outputs).filter((name) => outputs[name].includes(SECRET))).toEqual([]);

  const unmasked = await project.jest([], { env: { LEAKTIGHT_MASK_SECRETS: 'false' } });
  expect(unmasked.code, unmasked.output).toBe(0);
  expect(storedText(project)).toContain(SECRET);
});
