import { expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle } from '../support/verdicts.js';

const tests = `
const closedDialogs = [];
const show = () => document.body.appendChild(document.createElement('dialog'));
test('leaks a detached node', () => { const dialog = show(); dialog.remove(); closedDialogs.push(dialog); });
test('removes its node', () => { show().remove(); expect(document.querySelector('dialog')).toBeNull(); });
test('leaks a window listener', () => { window.addEventListener('resize', () => {}); });
`;

// Vitest would take the tag, spelt out here, for this file's own.
const tag = (runner) => `@${runner}-environment`;

test.each([
  ['vitest', 'jsdom'],
  ['vitest', 'happy-dom'],
  ['jest', 'leaktight/jest/jsdom'],
])("%s finds a page's leaks under the docblock %s", async (runner, environment) => {
  const run = await new Project({ 'a.test.js': `/** ${tag(runner)} ${environment} */${tests}` }).run(runner);
  expectVerdictsByTitle(run, 3);
  expect(run.messages['leaks a detached node']).toMatch(/HTMLDialogElement.*closedDialogs: Array/s);
  expect(run.messages['leaks a window listener']).toContain('resize');
});
