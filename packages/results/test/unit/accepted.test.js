import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { conclude } from '../../../core/src/verdict/conclude.ts';
import { findingsOf } from '../../../core/src/verdict/judge.ts';
import { enterProject, heapLeak, subjectOf, timerLeak } from '../../../core/test/sample-leaks.js';
import { configure, projectRoot } from '../../../options/src/current.ts';
import { acceptLeaks } from '../../src/accepted/accept.ts';
import { acceptedFileNotices, acceptedIds } from '../../src/accepted/accepted-ids.ts';
import { testLabel } from '../../src/accepted/describe-leak.ts';
import { pruneAccepted } from '../../src/accepted/prune.ts';
import { FileRecord } from '../../src/findings/file-record.ts';
import { readFindings } from '../../src/findings/read-findings.ts';
import { coarseId } from '../../src/ids/leak-id.ts';

const FILE = 'leaktight.accepted.json';
const versionOne = readFileSync(new URL('../fixtures/accepted-v1.json', import.meta.url), 'utf8');
const source = { 'src/store.js': 'constructor() {\n  setInterval(sweep, 60_000);\n}' };
const [a, b] = [subjectOf('orders', 'a'), subjectOf('orders', 'b')];
const acceptedText = () => readFileSync(join(projectRoot(), FILE), 'utf8');
const failing = () => findingsOf({ subject: a, observations: [heapLeak(), timerLeak()] });

function run(work, { finished = true } = {}) {
  const record = new FileRecord({ runner: 'vitest', file: a.file });
  const check = (subject, observations = [], heap = true) => {
    conclude({ subject, observations });
    record.checked(subject, { heap });
  };
  work(check, record);
  if (finished) record.close();
  const results = readFindings([join(projectRoot(), '.leaktight')]);
  record.close();
  return results;
}

const leakyRun = () =>
  run((check) => {
    check(b, [heapLeak()]);
    check(a, [timerLeak(), heapLeak()]);
  });

describe('accepting', () => {
  test('writes version 1, after which only new leaks fail', () => {
    const folder = enterProject(source);
    expect(acceptLeaks(leakyRun()).added).toHaveLength(2);
    expect(JSON.parse(acceptedText())).toEqual(JSON.parse(versionOne));
    expect(readdirSync(folder).filter((name) => name.startsWith('leaktight'))).toEqual([FILE]);
    expect(failing()).toEqual([]);
    expect(findingsOf({ subject: a, observations: [heapLeak({ className: 'Order' })] })).toHaveLength(1);
  });

  test('takes ids, and changes nothing when one is unknown', () => {
    enterProject(source);
    const results = leakyRun();
    const [heap, timer] = failing();
    acceptLeaks(results, [heap.id.toUpperCase()]);
    expect(() => acceptLeaks(results, [timer.id, `${timer.id}0`])).toThrow(`Did you mean ${timer.id}?`);
    expect(failing()).toEqual([timer]);
  });

  test("keeps the user's reasons, and reads a file saved on Windows with a trailing comma", () => {
    const edited = versionOne.replace('"what"', '"reason": "déjà vu", "what"').replace(/}\n {2}]/, '},]');
    enterProject({ ...source, [FILE]: Buffer.from(`\ufeff${edited.replaceAll('\n', '\r\n')}`, 'utf16le') });
    expect(failing()).toEqual([]);
    expect(acceptLeaks(leakyRun())).toMatchObject({ added: [], total: 2 });
    expect(acceptedText()).toContain('"reason": "déjà vu"');
  });

  test.each([
    ['', 'the file is empty'],
    [versionOne.slice(0, 100), /accepted\.json:\d+:\d+: /],
    [`<<<<<<< HEAD\n${versionOne}`, 'unresolved merge conflict'],
    [`// why\n${versionOne}`, 'cannot hold comments'],
    ['{"version": 2, "entries": {}}', 'format version 2'],
    [versionOne.replace(/},\n {4}{/, ','), 'the key "id" appears twice'],
    ['{"version": 1}', '"leaks" is missing'],
    [versionOne.replace(/"id": "./, '"id": "'), 'an id is eight'],
  ])('leaves a damaged or newer file alone, and says why (%#)', (content, message) => {
    enterProject({ ...source, [FILE]: content });
    const results = leakyRun();
    expect(() => acceptLeaks(results)).toThrow(message);
    expect(() => pruneAccepted(results)).toThrow(message);
    expect(acceptedText()).toBe(content);
    expect(failing()[0].notes[0]).toMatch(message);
  });
});

describe('a leak that shows in another form', () => {
  const chain = (anchor) => {
    const links = [
      { name: anchor, type: 'Link' },
      { name: '.next or .prev…', type: 'Link', growsBy: 1 },
    ];
    return heapLeak({ className: 'Link', name: undefined, path: { root: 'src/store.js', links } });
  };
  const style = heapLeak({ className: 'HTMLStyleElement', name: undefined });
  const inPage = timerLeak({ kind: 'node', className: 'HTMLStyleElement' });

  test.each([
    [0, 'the other end of a list', a, chain('subs.tail')],
    [1, 'another list', a, chain('jobs.head')],
    [0, 'an element in the page', a, inPage],
    [1, "another test's element", b, inPage],
  ])('leaves %d findings for %s', (count, _, subject, leak) => {
    enterProject(source);
    acceptLeaks(run((check) => check(a, [chain('subs.head'), style])));
    expect(findingsOf({ subject, observations: [leak] })).toHaveLength(count);
  });
});

describe('causes', () => {
  const keptBy = (...causes) => heapLeak({ causes });

  test('are gathered from all tests, and lead to the accepted id', () => {
    enterProject(source);
    const [{ id }] = acceptLeaks(run((check) => [check(a, [keptBy('k1')]), check(b, [keptBy('k2', 'k1')])])).added;
    expect(Object.fromEntries(acceptedIds().idsByCause)).toEqual({ k1: [id], k2: [id] });
  });

  test('an entry that was known by its cause survives pruning', () => {
    enterProject(source);
    acceptLeaks(run((check) => check(a, [keptBy('k1')])));
    const underAnotherId = heapLeak({ causes: ['k1'], className: 'Another' });
    expect(pruneAccepted(run((check) => check(a, [underAnotherId]))).total).toBe(1);
    expect(pruneAccepted(run((check) => check(a))).total).toBe(0);
  });
});

describe('pruning', () => {
  const clean = (check) => {
    for (const subject of [a, b]) check(subject);
  };
  const removedBy = (results) =>
    pruneAccepted(results)
      .removed.map(({ what }) => what.split(':')[0])
      .sort();
  const thenB = (record) => (check, file) => {
    check(a);
    record(check, file);
  };
  const timerStays = (check) => {
    check(a, [timerLeak()]);
    check(b);
  };

  test.each([
    ['a full clean run', {}, clean, ['heap', 'timer']],
    ['a run that still sees one', {}, timerStays, ['heap']],
    ['a run that silences one', { levels: { timer: 'off' } }, timerStays, ['heap']],
    ['a run that ignores one', { ignore: [{ kind: 'timer', reason: 'r' }] }, timerStays, ['heap']],
    ['a run that misses a test', {}, thenB(() => {}), ['timer']],
    ['a skipped test', {}, thenB((_, record) => record.notRun(b)), ['timer']],
    ['a test that was not replayed', {}, thenB((_, record) => record.unchecked(b, 'why')), ['timer']],
    ['a leak that moved to another test', {}, thenB((check) => check(b, [timerLeak(), heapLeak()])), []],
    ['another heap mode', { heap: 'snapshot' }, clean, ['timer']],
    ['a failure of the checker', {}, thenB((_, record) => record.checkerFailed('broke')), []],
  ])('after %s', (_, options, work, removed) => {
    enterProject({ ...source, [FILE]: versionOne });
    configure(options);
    expect(removedBy(run(work))).toEqual(removed);
    expect(acceptedIds().ids.size).toBe(2 - removed.length);
  });

  test('says why it keeps a leak', () => {
    enterProject({ ...source, [FILE]: versionOne });
    const killed = run(
      (check, record) => {
        clean(check);
        record.unchecked(subjectOf('c'), 'why');
      },
      { finished: false },
    );
    const reasons = pruneAccepted(killed).unproven.map(({ reason }) => reason);
    expect(reasons).toEqual(Array(2).fill('test/orders.test.js > orders > a is in a file that did not finish'));
  });

  test("drops a suite's leak only when all its tests ran", () => {
    enterProject(source);
    acceptLeaks(
      run(() => conclude({ subject: { ...subjectOf('orders'), scope: 'suite' }, observations: [timerLeak()] })),
    );
    expect(removedBy(run(thenB((_, record) => record.notRun(b))))).toEqual([]);
    expect(removedBy(run(clean))).toEqual(['timer']);
  });

  test("drops a block's leak only when an adapter saw its test pass", () => {
    enterProject(source);
    const block = (...observations) => conclude({ subject: { ...a, scope: 'block' }, observations });
    acceptLeaks(run(() => block(timerLeak())));
    expect(removedBy(run((_, record) => [block(), record.notRun(a)]))).toEqual([]);
    const passed = run((check) => [block(), check(a)]);
    expect(removedBy({ ...passed, files: passed.files.map((file) => ({ ...file, runner: 'none' })) })).toEqual([]);
    expect(removedBy(passed)).toEqual(['timer']);
  });

  test('drops a leak found under strict only after a strict run', () => {
    enterProject(source);
    configure({ strict: true });
    acceptLeaks(run(timerStays));
    configure({ strict: false });
    expect(removedBy(run(clean))).toEqual([]);
    configure({ strict: true });
    expect(removedBy(run(clean))).toEqual(['timer']);
  });
});

describe('an entry of version 0.1', () => {
  const held = (root, name, changes) =>
    heapLeak({
      className: 'Object',
      name: undefined,
      stack: [],
      path: { root, links: [{ name, type: 'Array', growsBy: 1 }] },
      ...changes,
    });
  const fails = (subject, ...observations) =>
    findingsOf({ subject, observations }).map(({ path }) => path.links[0].name);
  const storing = (leak, where, more, files) =>
    enterProject({
      ...files,
      [FILE]: JSON.stringify({
        version: 1,
        leaks: [
          { id: coarseId(leak, a), what: 'heap: Object', where, foundBy: 'replay', tests: [testLabel(a)], ...more },
        ],
      }),
    });
  const digests = { 'digests.js': 'const sha256Seen = [], sha512Seen = [];' };
  const [sha256, sha512] = ['sha256Seen', 'sha512Seen'].map((name) => held('digests.js', name));

  test('excuses the holder that it names and not its twin, and is kept by pruning', () => {
    storing(sha256, 'held by digests.js > sha256Seen', {}, digests);
    expect(fails(b, sha256)).toEqual([]);
    expect(fails(a, sha512)).toEqual(['sha512Seen']);
    expect(fails(a, sha256, sha512)).toEqual(['sha512Seen']);
    expect(pruneAccepted(run((check) => check(a, [sha256])))).toMatchObject({ removed: [], total: 1 });
    expect(acceptLeaks(run((check) => check(a, [sha256, sha512])))).toMatchObject({ total: 2 });
    expect(fails(a, sha256, sha512)).toEqual([]);
  });

  test('excuses a twin that was accepted along with it, known by its cause or else by its test', () => {
    const tests = [testLabel(a), testLabel(b)];
    storing(sha256, 'held by digests.js > sha256Seen', { tests }, digests);
    expect(fails(b, sha512)).toEqual([]);
    expect(fails(b, sha256, sha512)).toEqual(['sha512Seen']);
    expect(fails(subjectOf('new'), sha512)).toEqual(['sha512Seen']);
    storing(sha256, 'held by digests.js > sha256Seen', { tests, causes: ['one', 'two'] }, digests);
    expect(fails(b, { ...sha512, causes: ['two'] })).toEqual([]);
    expect(fails(b, { ...sha512, causes: ['three'] })).toEqual(['sha512Seen']);
  });

  test.each([
    ['state.trail', "const state = require('./state');", []],
    ['log', "const { trail: log } = require('./state');", []],
    ['state.other', "const state = require('./state');", ['module.exports.trail']],
    ['own.trail', "require('./state'); const own = { trail: [] };", ['module.exports.trail']],
  ])("that names an importer's %s, in %j, leaves %j to fail", (name, importer, left) => {
    storing(held('articles.js', name), `held by articles.js > ${name}`, {}, { 'articles.js': importer });
    for (const subject of [a, b]) expect(fails(subject, held('state.js', 'module.exports.trail'))).toEqual(left);
  });
});

test('a leak that a replay found is not pruned on the word of a real run, but one that a real run found is', () => {
  enterProject(source);
  acceptLeaks(run((check) => check(a, [heapLeak(), heapLeak({ className: 'Order', evidence: 'every-test' })])));
  const { removed, unproven } = pruneAccepted(
    run((_, record) => record.checked(a, { heap: true, judgedBy: 'real-run' })),
  );
  expect(removed.map(({ what }) => what)).toEqual(['heap: Order debug']);
  expect(unproven.map(({ reason }) => reason)).toEqual([expect.stringContaining('from its real run alone')]);
});

test('a damaged file is refused at its first error, with its place', () => {
  enterProject({ [FILE]: `{${',,:'.repeat(1e6)}` });
  expect(acceptedFileNotices()).toEqual([expect.stringMatching(/no leak counts as accepted: .*accepted\.json:1:2: /)]);
});

test("a holder of Node's own has one id in every version, and an entry of version 0.1 holds in each", () => {
  const [older, newer] = ['node:async_hooks', 'node:internal/async_local_storage/async_hooks'].map((root) =>
    heapLeak({ name: undefined, path: { root, links: [{ name: 'storageList', type: 'Array', growsBy: 1 }] } }),
  );
  enterProject();
  expect(new Set(findingsOf({ subject: a, observations: [older, newer] }).map(({ id }) => id)).size).toBe(1);
  const entry = {
    id: coarseId(older, a),
    what: 'heap: Function',
    where: 'held by node:async_hooks > storageList',
    tests: [],
  };
  enterProject({ [FILE]: JSON.stringify({ version: 1, leaks: [entry] }) });
  for (const leak of [older, newer]) expect(findingsOf({ subject: a, observations: [leak] })).toEqual([]);
});
