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

/** Text that each format would act on if it were passed through. */
export const AWKWARD = `</title></code>"'><b id="planted">&amp;</b><script>document.title='ran'</script>\x1b[2J\u009b\u202e\r\n::error::planted %0A, x`;

/** A run with that text in every place where a user's text can be. */
export function awkwardRun() {
  const subject = testIn('a.test.js', AWKWARD);
  const fields = Object.fromEntries(['className', 'name', 'detail', 'preview', 'fix'].map((key) => [key, AWKWARD]));
  return journal('a.test.js', [
    leak(subject, {
      ...fields,
      notes: [AWKWARD],
      stack: [frame(AWKWARD, `src/${AWKWARD}.js`, 1)],
      path: { root: AWKWARD, links: [{ name: AWKWARD, type: AWKWARD, growsBy: 1 }] },
    }),
    { type: 'unchecked', subject, reason: AWKWARD },
    { type: 'excused', subject, id: '0000000b', by: 'rule', reason: AWKWARD },
    { type: 'rule', rule: { test: AWKWARD, reason: AWKWARD }, matched: false },
    { type: 'checker-failed', message: AWKWARD },
  ]);
}
