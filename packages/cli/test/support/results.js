import { Project } from '../../../../test/support/project.js';

export const testIn = (file, ...names) => ({ scope: 'test', file, names });

export function frame(functionName, file, line, origin = 'project') {
  return { functionName, file, line, column: 3, origin };
}

/** A `finding` line of a findings file. */
export function leak(subject, fields = {}) {
  const finding = {
    id: '0000000a',
    level: 'error',
    kind: 'heap',
    evidence: 'every-run',
    className: 'Order',
    count: 1,
    bytes: 100,
    stack: [frame('place', 'src/orders.js', 4)],
    fix: 'remove the entry',
    ...fields,
  };
  return { type: 'finding', subject, finding };
}

export const checked = (subject) => ({ type: 'checked', subject, heap: true });

let journals = 0;

/** What a worker writes for one test file, in version 1 of the format, as `{ path: content }`. */
export function journal(file, entries, { folder = '.leaktight', finished = true, heap = 'replay', ...start } = {}) {
  const lines = [
    { type: 'start', version: 1, runner: 'vitest', file, startedAt: 1, ...start },
    { type: 'mode', heap, strict: false },
    ...entries,
    ...(finished ? [{ type: 'end' }] : []),
  ];
  const name = String(++journals).padStart(16, '0');
  return {
    [`${folder}/runs/0-${'0'.repeat(16)}/${name}.jsonl`]: lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
  };
}

export const projectWith = (...fileSets) => new Project(Object.assign({}, ...fileSets));

/** A run with a leak from real runs in two files, a larger untidy one, a `per-key` warning and an undecided holder. */
export function mixedRun() {
  const inA = ['one', 'two', 'three', 'four', 'five'].map((name) => testIn('a.test.js', name));
  const inB = ['six', 'seven', 'eight', 'nine'].map((name) => testIn('b.test.js', name));
  const heldBy = (name) => ({ path: { root: 'src/orders.js', links: [{ name, type: 'Map', growsBy: 1 }] } });
  const everyTest = (tests) => ({ id: '000000e1', evidence: 'every-test', tests, ...heldBy('open') });
  const untidy = (line) => ({ id: '000000a1', bytes: 5000, untidy: true, changeAt: frame('', 'a.test.js', line) });
  const untried = { what: 'its limit of 5,000', why: 'the time ran out', setting: '"confirmMs": 60000' };
  const realRun = (subject, reason, detail) => ({
    ...checked(subject),
    judgedBy: 'real-run',
    why: { cause: 'refused', reason, detail, setting: 'allowReplay' },
  });
  return {
    ...journal('a.test.js', [
      ...inA.slice(0, 3).map((subject, index) => leak(subject, untidy(index + 1))),
      leak(inA[3], everyTest(4)),
      leak(inA[4], { id: '000000b1', level: 'warn', evidence: 'per-key', keys: ["'user-1'"], ...heldBy('hits') }),
      {
        ...leak(inA[4], { id: '000000c1', level: 'warn', evidence: 'undecided', untried, ...heldBy('recent') }),
        type: 'undecided',
      },
      ...inA.map(checked),
    ]),
    ...journal('b.test.js', [
      leak(inB[0], everyTest(3)),
      realRun(inB[0], 'it connects to 127.0.0.1:5432', 'at db.js:1'),
      realRun(inB[1], 'it connects to 127.0.0.1:5432', 'at db.js:2'),
      realRun(inB[2], 'it runs git'),
      { type: 'unchecked', subject: inB[3], reason: 'leaktight failed' },
    ]),
  };
}

/** Text that each format would act on if it were passed through. */
export const AWKWARD = `</title></code>"'><b id="planted">&amp;</b><script>document.title='ran'</script>\x1b[2J\u009b\u202e\r\n::error::planted %0A, x [link](0) {0} \`\`\` @someone \u200f\ud800`;

/** A run with that text in every place where a user's text can be. */
export function awkwardRun() {
  const subject = testIn('a.test.js', AWKWARD);
  const fields = Object.fromEntries(['className', 'name', 'detail', 'preview', 'fix'].map((key) => [key, AWKWARD]));
  return journal('a.test.js', [
    leak(subject, {
      ...fields,
      notes: [AWKWARD],
      keys: [AWKWARD],
      untried: { what: AWKWARD, why: AWKWARD, setting: AWKWARD },
      untidy: true,
      changeAt: frame(AWKWARD, `test/${AWKWARD}.js`, 1),
      stack: [frame(AWKWARD, `src/${AWKWARD}.js`, 1)],
      path: { root: AWKWARD, links: [{ name: AWKWARD, type: AWKWARD, growsBy: 1 }] },
    }),
    { type: 'unchecked', subject, reason: AWKWARD, detail: AWKWARD, setting: AWKWARD },
    { type: 'excused', subject, id: '0000000b', by: 'rule', reason: AWKWARD },
    { type: 'rule', rule: { test: AWKWARD, reason: AWKWARD }, matched: false },
    { type: 'checker-failed', message: AWKWARD },
  ]);
}
