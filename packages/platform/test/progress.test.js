import { expect, test } from 'vitest';
import { hasTerminals, startInTerminal } from '../../../test/support/running.js';
import { projectWithPlatform } from './support/bundled.js';

/** The package saves `Date.now` as it loads, so this clock is the one it reads. */
const MAIN = `
  let time = 0;
  Date.now = () => time;
  const { showProgress, writeNotice } = require('platform-package');
  const progress = showProgress('a.test.js');
  for (time of [2900, 3000, 3010, 5000]) progress.update('at ' + time);
  writeNotice('a notice');
  time = 6000;
  progress.update('last');
  progress.end();
  time = 9000;
  progress.update('ended');`;

test.skipIf(!hasTerminals)('progress appears after three seconds, gives way to notices, and is erased', async () => {
  const running = startInTerminal(await projectWithPlatform({ 'main.cjs': MAIN }), ['main.cjs']);
  await running.exitCode;
  const drawn = running.output.split('\r\x1b[K').map((text) =>
    text
      .replaceAll('\x1b', '')
      .replace(/\[\?7[lh]/g, '')
      .trim(),
  );
  expect(drawn.slice(1)).toEqual([
    'leaktight: a.test.js: at 3000 (3 s)',
    'leaktight: a.test.js: at 5000 (5 s)',
    'a notice',
    'leaktight: a.test.js: last (6 s)',
    '',
  ]);
});

test.skipIf(!hasTerminals)('CI shows no progress', async () => {
  const running = startInTerminal(await projectWithPlatform({ 'main.cjs': MAIN }), ['main.cjs'], { CI: '1' });
  await running.exitCode;
  expect(running.output).toBe('a notice\r\n');
});
