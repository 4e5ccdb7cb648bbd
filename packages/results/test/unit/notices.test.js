import { expect, test } from 'vitest';
import { enterProject } from '../../../core/test/sample-leaks.js';
import { unreadConfigNotices } from '../../../options/src/unread-configs.ts';
import { noteVersions, untestedVersionNotices, versionsInUse } from '../../src/findings/untested-versions.ts';

test.each([
  [{ Vitest: '3.2.0', Jest: '29.0.0', Node: '20.19.0' }, []],
  [{ Vitest: '5.9.0-beta.1', Jest: undefined }, []],
  [{ Vitest: '3.1.4', Jest: '99.0.0' }, ['Jest 99.0.0', 'Vitest 3.1.4']],
  [{ Node: '99.1.0' }, ['Node 99.1.0']],
])('of %j, %j are outside the tested range', (versions, expected) => {
  const named = untestedVersionNotices(versions).map((notice) => notice.split(' is outside')[0]);
  expect(named.sort()).toEqual(expected);
});

test.each([
  ['jsdom/99.1.0', { jsdom: '99.1.0' }],
  ['HappyDOM/2.0.4', { 'happy-dom': '2.0.4' }],
  ['HappyDOM/0.0.0', { 'happy-dom': '15.1.0' }],
])('a DOM library is known by its user agent, %s', (product, expected) => {
  enterProject({ 'node_modules/happy-dom/package.json': '{ "version": "15.1.0" }' });
  noteVersions({}, { document: {}, navigator: { userAgent: `Mozilla/5.0 AppleWebKit/537.36 ${product}` } });
  expect(versionsInUse()).toEqual({ Node: process.versions.node, ...expected });
});

test('a config that would be ignored is named, with the right file', () => {
  const ignored = ['.leaktightrc', '.leaktightrc.json', 'leaktight.config.js', 'leaktight.config.ts', 'leaktight.json'];
  const others = ['leaktight.config.json', 'leaktight.accepted.json', 'leaktight.js', 'leaktight.setup.ts'];
  enterProject({
    ...Object.fromEntries([...ignored, ...others, '.leaktight/x'].map((name) => [name, '{}'])),
    'package.json': '{ "leaktight": {} }',
  });
  const notices = unreadConfigNotices().map((notice) => notice.split(' is not read. '));
  expect(notices.map(([place]) => place).sort()).toEqual([...ignored, 'the "leaktight" key in package.json']);
  expect(notices[0][1]).toContain('leaktight.config.json');
});
