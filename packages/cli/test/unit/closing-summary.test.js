import { renderClosingSummary } from '@leaktight/report';
import { expect, test } from 'vitest';
import { checkedPercent, coverageOfRun } from '../../src/run-end/coverage-of-run.ts';
import { summarizeRun } from '../../src/summarize-run.ts';
import { AWKWARD, frame, leak, testIn } from '../support/results.js';

const FILE = 'a.test.js';
const [a, b, c] = ['a', 'b', 'c'].map((name) => testIn(FILE, name));
const checked = (subject) => ({ subject, heap: true, judgedBy: 'replay' });
const NOTHING = {
  findings: [],
  undecided: [],
  excused: [],
  checked: [],
  unchecked: [],
  notRun: [],
  checkerFailures: [],
};
const resultsWith = (parts) => [{ runner: 'jest', file: FILE, finished: true, mode: {}, ...NOTHING, ...parts }];
const coverageOf = (ran, files) => coverageOfRun([{ file: FILE, runs: 1, passed: 0, failed: 0, ...ran }], files);

function linesFor(ran, files) {
  const summary = summarizeRun({ files, unusedRules: [], problems: [] });
  const text = renderClosingSummary({ ...summary, coverage: coverageOf(ran, files), command: 'report' });
  return text.replace(/ +/g, ' ').split(/\n ?/);
}

test('leaks with one keeping statement are one cause', () => {
  const kept = { causes: ['k'], keptAt: [frame('add', 'src/cache.js', 9)] };
  const findings = [leak(a, kept), leak(b, kept), leak(b, { ...kept, id: '0000000b' }), leak(c, { id: '0000000c' })];
  expect(linesFor({ failed: 3 }, resultsWith({ findings, checked: [a, b, c].map(checked) }))).toEqual([
    'leaktight: 3 of 3 tests checked, 2 leaks',
    'leak Order at src/cache.js:9, in 2 tests (0000000a, 0000000b)',
    'leak Order at src/orders.js:4, in 1 test (0000000c)',
    'judged 3 tests: 3 replayed, 0 judged from their real run, 0 not judged',
    'next report',
  ]);
});

test('a clean run says how its tests were judged, and counts what was remembered', () => {
  const files = resultsWith({ checked: [checked(a), { ...checked(b), remembered: true }] });
  expect(linesFor({ passed: 2 }, files)).toEqual([
    'leaktight: 2 of 2 tests checked, no leaks, 1 verdict remembered',
    'judged 2 tests: 2 replayed, 0 judged from their real run, 0 not judged',
  ]);
});

test.each([
  ['no results', [], 'a.test.js ran without the checker'],
  ['a killed worker', resultsWith({ finished: false, checked: [checked(a)] }), 'did not finish'],
  ['a failure of the checker', resultsWith({ checkerFailures: ['broke'], checked: [checked(a)] }), 'broke'],
])('%s never reads as clean', (_, files, problem) => {
  const text = linesFor({ passed: 2 }, files).join('\n');
  expect(text).toContain(problem);
  expect(text).not.toContain('no leaks');
});

test('a test that failed by itself does not count against minChecked, and a retried one counts once', () => {
  expect(checkedPercent(coverageOf({ passed: 1, failed: 1 }, resultsWith({ checked: [checked(a)] })))).toBe(100);
  const retried = resultsWith({ checked: [a, a, a].map(checked), unchecked: [{ subject: b, reason: 'why' }] });
  expect(checkedPercent(coverageOf({ passed: 2 }, retried))).toBe(50);
});

test("a user's text stays on its line, as text", () => {
  const files = resultsWith({ findings: [leak(a, { name: AWKWARD })], unchecked: [{ subject: b, reason: AWKWARD }] });
  const lines = linesFor({ passed: 1 }, files);
  expect(lines).toHaveLength(5);
  expect(lines.join()).not.toContain('\x1b');
});

test('tests judged from their real run count as checked, and share a line for each reason', () => {
  const realRun = (subject, reason, detail) => ({
    ...checked(subject),
    judgedBy: 'real-run',
    why: { cause: 'refused', reason, detail, setting: 'allowReplay' },
  });
  const files = resultsWith({
    checked: [
      realRun(a, 'it runs git', 'a.js:1'),
      realRun(b, 'it runs git', 'a.js:2'),
      realRun(c, 'it writes', 'a.js:3'),
    ],
  });
  expect(checkedPercent(coverageOf({ passed: 3 }, files))).toBe(100);
  expect(linesFor({ passed: 3 }, files)).toEqual([
    'leaktight: 3 of 3 tests checked, no leaks',
    'judged 3 tests: 0 replayed, 3 judged from their real run, 0 not judged',
    'real run 2 tests in a.test.js: it runs git',
    'real run 1 test in a.test.js: it writes (a.js:3)',
    'note To have them replayed: allowReplay',
  ]);
});

test('an undecided holder that printed no warning is counted, and left to the report', () => {
  const undecided = [a, b].map((subject) => leak(subject, { evidence: 'undecided', level: 'warn' }));
  const lines = linesFor({ passed: 2 }, resultsWith({ undecided, checked: [a, b].map(checked) }));
  expect(lines).toEqual([
    'leaktight: 2 of 2 tests checked, no leaks, 1 undecided',
    expect.stringMatching(/^judged/),
    'next report',
  ]);
});
