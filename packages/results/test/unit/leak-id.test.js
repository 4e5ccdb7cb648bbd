import { describe, expect, test } from 'vitest';
import { enterProject, frame, heapLeak, subjectOf, timerLeak } from '../../../core/test/sample-leaks.js';
import { leakId } from '../../src/ids/leak-id.ts';

const idOf = (leak, subject = subjectOf('a')) => leakId(leak, subject);
const heldBy = (root, name = 'createDebug.instances') => ({ path: { root, links: [{ name, growsBy: 1 }] } });

function idAt(source, line, functionName) {
  enterProject({ 'src/store.js': source });
  return idOf(timerLeak({ stack: [frame(functionName, 'src/store.js', line)] }));
}

describe('memory', () => {
  test.each([
    ['no stack', { stack: [] }],
    ['other sizes and evidence', { bytes: 1, count: 7, evidence: 'grew-once', preview: 'other' }],
    ['pnpm', heldBy('../../node_modules/.pnpm/debug@4.1.0/node_modules/debug/src/common.js')],
    ['Windows', heldBy('node_modules\\a\\node_modules\\debug\\src\\common.js')],
  ])('keeps its id with %s, in any test', (_, changes) => {
    expect(idOf(heapLeak(changes), subjectOf('b'))).toBe(idOf(heapLeak()));
  });

  test('has another id for another class, function, module or collection', () => {
    const changes = [
      {},
      { className: 'Object' },
      { name: 'log' },
      heldBy('a.js'),
      heldBy('a.js', 'b'),
      heldBy('a.js', 'b2'),
    ];
    expect(new Set(changes.map((each) => idOf(heapLeak(each)))).size).toBe(changes.length);
  });

  test('is known by the variable before a link that has no name of its own, but not by a key', () => {
    const idFor = (...names) => idOf(heapLeak({ path: { root: 'a.js', links: names.map((name) => ({ name })) } }));
    expect(idFor('stopped', '(pending reactions)')).not.toBe(idFor('ready', '(pending reactions)'));
    expect(idFor('start', "rooms.get('lobby')")).toBe(idFor('stop', 'rooms.get(…)'));
  });

  test('is tied to its test when nothing else is known', () => {
    const unknown = heapLeak({ stack: [], path: undefined });
    expect(idOf(unknown, subjectOf('a'))).not.toBe(idOf(unknown, subjectOf('b')));
  });
});

describe('a resource', () => {
  const source = "function start() {\n  setInterval(poll, 'x');\n  setInterval(flush, 5);\n}";

  test('keeps its id when its line moves or is formatted, and under any runner', () => {
    const id = idAt(source, 2, 'start');
    expect(idAt('\r\n\r\nfunction start() {\r\n\tsetInterval( poll,"x" ) // why\r\n}', 4, 'start')).toBe(id);
    for (const name of ['Module.start', 'Object.start [as run]', 'async start']) expect(idAt(source, 2, name)).toBe(id);
  });

  test('differs from another in the same function', () => {
    expect(idAt(source, 3, 'start')).not.toBe(idAt(source, 2, 'start'));
  });

  test('differs from its copy in another test body', () => {
    const tests = ['a', 'b'].map((name) => `test('${name}', () => {\n  setInterval(poll);\n});\n`).join('');
    expect(idAt(tests, 2, '')).not.toBe(idAt(tests, 5, ''));
    expect(idAt(`\n${tests}`, 3, 'Object.<anonymous>')).toBe(idAt(tests, 2, ''));
  });

  test.each([
    ['job-1', 'job-27', true],
    ['/tmp/a/x.log', 'C:\\Temp\\b\\x.log', true],
    ['done:6f1c2a9e-77ab-4c0d-9e1f-0123456789ab', 'done:aa1c2a9e-17ab-4c0d-9e1f-a123456789ab', true],
    ['SIGUSR1', 'SIGUSR2', false],
    ['data', 'error', false],
  ])('named %s and %s is the same: %s', (first, second, same) => {
    expect(idOf(timerLeak({ name: first })) === idOf(timerLeak({ name: second }))).toBe(same);
  });
});

describe('a name that looks like data', () => {
  const twoIds = (first, second, source, leakNamed) => {
    enterProject({ 'src/store.js': source });
    return new Set([first, second].map((name) => idOf(leakNamed(name)))).size === 2;
  };
  const asHolder = (name) => heapLeak(heldBy('src/store.js', name));
  const asEvent = (name) => timerLeak({ name, stack: [frame('listen', 'src/store.js', 1)] });

  test.each([
    ['sha256Seen', 'sha512Seen'],
    ['cache_1', 'cache_2'],
    ['deadbeef01', 'deadbeef02'],
    ['state.http200', 'state.http404'],
    ['state[Symbol(pool.1)]', 'state[Symbol(pool.2)]'],
  ])('tells the holders %s and %s apart, if the source has it', (first, second) => {
    expect(twoIds(first, second, `${first}; ${second};`, asHolder)).toBe(true);
    expect(twoIds(first, second, '', asHolder)).toBe(false);
  });

  test.each([
    ['error404', 'error500'],
    ['/users', '/orders'],
    ['room:1', 'room:2'],
    ['404', '500'],
  ])('tells the events %s and %s apart, if the source has it', (first, second) => {
    expect(twoIds(first, second, `on(name);\n['${first}', '${second}']`, asEvent)).toBe(true);
    expect(twoIds(first, second, `on(name);\n'${first}0'; 404 + 500`, asEvent)).toBe(false);
  });
});
