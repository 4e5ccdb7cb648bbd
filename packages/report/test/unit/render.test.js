import { resolve } from 'node:path';
import { CheckerError, formatBytes } from '@leaktight/model';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LeakError, renderFinding, renderFindings } from '../../src/index.ts';
import { finding, frame, subject } from '../support/findings.js';

test('a report has the dump of each leak, with the user’s frame first', () => {
  const heap = finding({
    className: 'Function',
    name: 'debug',
    bytes: 267,
    heldObjects: 3,
    runs: { grew: 200, total: 200 },
    preview: "{ namespace: 'orders' }",
    stack: [
      frame('push', 'node:internal/list', 1, 1, 'node'),
      frame('createDebug', 'node_modules/debug/src/common.js', 64, 22, 'dependency'),
      frame('handleOrder', 'src/orders.ts', 12, 15),
      frame('', 'test/orders.test.ts', 4, 3),
      frame('runTest', 'node_modules/vitest/dist/run.js', 9, 9, 'runner'),
    ],
    path: {
      root: 'node_modules/debug/src/common.js',
      links: [{ name: 'createDebug.instances', type: 'Array', growsBy: 1 }],
    },
  });
  const timer = finding({
    id: '77aa01',
    kind: 'timer',
    evidence: 'left-open',
    className: 'Timeout',
    detail: "setInterval, 60 s, unref'd",
    count: 2,
    bytes: undefined,
    stack: [frame('new MemoryStore', 'src/store.ts', 31, 5)],
    requestNumber: 4,
    notes: ['its callback is unknown'],
    fix: 'clearInterval() it in teardown',
  });
  expect(
    renderFindings(subject, [heap, timer]),
  ).toBe(`this test leaks 267 B each time it runs, and leaves 2 timers behind

  + 1 Function debug (and 3 objects it holds)      267 B a run, in 200 of 200 runs
    contents      { namespace: 'orders' }
    allocated at  handleOrder  src/orders.ts:12:15
    inside        createDebug  node_modules/debug/src/common.js:64:22
    called from   test/orders.test.ts:4:3
    held by       node_modules/debug/src/common.js
                  └─ createDebug.instances: Array    ← grows by 1 a run
    fix           remove the entry
    accept        leaktight accept 3f9a1c

  + 2 Timeout (setInterval, 60 s, unref'd)         still running after teardown
    created at    new MemoryStore  src/store.ts:31:5
    request       #4 (LEAKTIGHT_BREAK_ON_ALLOC=4 stops there)
    note          its callback is unknown
    fix           clearInterval() it in teardown
    accept        leaktight accept 77aa01
`);
});

test('an untidy finding says so in its first line, and points at the line of the test', () => {
  const untidy = finding({ untidy: true, changeAt: frame('', 'test/orders.test.ts', 7, 5) });
  const error = new LeakError(subject, [untidy]);
  expect(error.message.split('\n').slice(0, 4)).toEqual([
    'this test leaks 40 B each time it runs (untidy: the fix belongs in the test, at test/orders.test.ts:7)',
    '',
    expect.stringMatching(/^ {2}\+ 1 Order +untidy, 40 B a run$/),
    '    change at     test/orders.test.ts:7:5',
  ]);
  expect(error.stack).toContain(`at ${resolve('test/orders.test.ts')}:7:5`);
  expect(renderFindings(subject, [finding({ untidy: true })])).toMatch(/^.*belongs in the test\)\n/);
  expect(renderFindings(subject, [finding(), untidy])).toMatch(/^this test leaks 80 B .*some of it .* untidy\)\n/);
});

test('a cause that another test has reported is one line, beside the full report of a new one', () => {
  const links = [
    { name: 'shop', type: 'Shop' },
    { name: '.open', type: 'Map', growsBy: 1 },
    { name: '.get(…)', type: 'Order' },
  ];
  const known = finding({ path: { root: 'src/orders.ts', links } });
  const reportedIn = new Map([[known, { ...subject, names: ['orders', 'pays'] }]]);
  const line = 'Order held by shop.open at src/orders.ts:12 (3f9a1c), reported in full for "pays"';
  const alone = new LeakError(subject, [known], reportedIn);
  expect(alone.message).toBe(`this test leaks 40 B each time it runs: ${line}`);
  expect(alone.findings).toEqual([known]);

  const { message } = new LeakError(subject, [known, finding({ id: '77aa01' })], reportedIn);
  expect(message.match(/accept \w+/g)).toEqual(['accept 77aa01']);
  expect(message).toContain(`\n  + ${line}\n`);
});

test('a long path keeps both ends and the growing link', () => {
  const links = Array.from({ length: 300_000 }, (_, index) => ({ name: `l${index}`, type: 'Link' }));
  links[100].growsBy = 0.5;
  const lines = renderFinding(finding({ path: { root: 'globalThis', links } })).split('\n');
  expect(lines.slice(3, -2).map((line) => line.replace(/^ +└─ /, ''))).toEqual([
    'l0: Link',
    'l1: Link',
    'l2: Link',
    '… 96 more links',
    'l99: Link',
    'l100: Link    ← grows by 0.5 a run',
    '… 299,897 more links',
    'l299998: Link',
    'l299999: Link',
  ]);
});

test('the headline counts the findings that are not shown', () => {
  const text = renderFindings(subject, Array(25).fill(finding()));
  expect(text).toMatch(/^this test leaks 1 kB each time it runs\n/);
  expect(text.match(/^ {2}\+ /gm)).toHaveLength(10);
  expect(text).toContain('… and 15 more');
});

test('sizes have three significant digits', () => {
  const sizes = [0, 266.6, 999.4, 999.6, 1536, 999_999, 209_715_200, -2048];
  expect(sizes.map(formatBytes)).toEqual(['0 B', '267 B', '999 B', '1 kB', '1.54 kB', '1 MB', '210 MB', '-2.05 kB']);
});

test('no text of a user’s adds a line, a stack frame, an escape or a character that XML forbids', () => {
  const pieces = [
    '\n',
    '\r',
    '\u2028',
    ' at evil (/a.js:1:1)',
    'at x:1:1',
    '\x1b[2J',
    '\x9b',
    '\0',
    '\ud800',
    '\uffff',
    '\u202e',
    '😀',
  ];
  const texts = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'binary', minLength: 1 })), {
    minLength: 1,
    maxLength: 40,
  });
  const stackOf = (text) => {
    const fields = Object.fromEntries(
      ['className', 'name', 'detail', 'preview', 'fix', 'snapshotFile'].map((key) => [key, text]),
    );
    const stack = [frame('', text, 1, 1, 'dependency'), frame(text, 'a.js', 1, 1), frame(text, text, 2, 1)];
    const untried = { what: text, why: text, setting: text };
    const path = { root: text, links: [{ name: text, type: text }] };
    return new LeakError(subject, [finding({ ...fields, stack, path, notes: [text], keys: [text], untried })]).stack;
  };
  const lineCount = stackOf('plain').split('\n').length;
  fc.assert(
    fc.property(texts, (parts) => {
      const stack = stackOf(parts.join(''));
      expect(stack.split(/[\n\u2028\u2029]/)).toHaveLength(lineCount);
      expect(stack.match(/^\s*at\s/gm)).toHaveLength(2);
      expect(stack.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\uffff\u202e]/u);
    }),
    { seed: 6, numRuns: 300 },
  );
});

test('a LeakError’s stack starts at the user’s frame, or else at the test file', () => {
  const stack = [frame('inner', 'node_modules/a/a.js', 1, 1, 'dependency'), frame('make', 'src/a.ts', 2, 3)];
  const error = new LeakError(subject, [finding({ stack: [] }), finding({ stack })]);
  expect(error.stack).toBe(`LeakError: ${error.message}\n    at make (${resolve('src/a.ts')}:2:3)`);
  expect(error.findings).toHaveLength(2);
  expect(Object.keys(error)).toEqual([]);
  expect(new LeakError(subject, [finding({ stack: [] })]).stack).toContain(`\n    at ${resolve(subject.file)}:1:1`);
});

test('a CheckerError names the work and the cause, whatever was thrown', () => {
  const cause = new RangeError('too\nlong');
  expect(new CheckerError('reading the heap', cause)).toMatchObject({
    name: 'CheckerError',
    message: 'leaktight failed while reading the heap, so it cannot say whether there is a leak: too\\nlong',
    cause,
  });
  expect(new CheckerError('replaying', Object.create(null)).message).toContain('a value that cannot be printed');
});
