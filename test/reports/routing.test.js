import { expect, test } from 'vitest';
import { Project, vitestConfig } from '../support/project.js';

const API = "const { report, setReportMode, setReportFile, addReportHook } = require('leaktight');";

/** Runs `code` as line 2 and later of a script with no runner. */
async function run(code, { files, env } = {}) {
  const project = new Project({ 'main.cjs': `${API}\n${code.trim()}`, ...files });
  return { project, ...(await project.node(['main.cjs'], { env })) };
}

test('report() formats, names its caller, and has written when it returns', async () => {
  const { stdout, stderr } = await run(
    `report('warn', '%s of %d', 'one', 2, { a: 1 });
     require('pool').fail();
     report('assert', '\\x1b[2Jcleared');
     process.kill(process.pid, 'SIGKILL');`,
    {
      files: { 'node_modules/pool/index.js': "exports.fail = () => require('leaktight').report('error', 'no room');" },
    },
  );
  expect(stdout).toBe('');
  expect(stderr).toBe(`leaktight warn: main.cjs:2 (project): one of 2 { a: 1 }
leaktight error: node_modules/pool/index.js:1 (pool): no room
leaktight assert: main.cjs:4 (project): \\u001b[2Jcleared
`);
});

test('each level has its own destinations, and the setters return what they replace', async () => {
  const { project, stdout, stderr } = await run(`
    const show = (value) => require('fs').writeSync(1, JSON.stringify(value) + '\\n');
    show([setReportMode('warn'), setReportMode('warn', []), setReportMode('warn'), setReportMode('error')]);
    show([setReportFile('error', 'logs/new/errors.log'), setReportFile('error'), setReportFile('warn')]);
    setReportFile('assert', require('fs').openSync('asserts.log', 'w'));
    for (const level of ['warn', 'error', 'assert']) report(level, 'first');
    setReportFile('assert', 'stdout');
    report('assert', 'second');`);
  expect(stdout.split('\n')).toEqual([
    '[["file"],["file"],[],["file"]]',
    '["stderr","logs/new/errors.log","stderr"]',
    'leaktight assert: main.cjs:8 (project): second',
    '',
  ]);
  expect(stderr).toBe('');
  expect(project.read('logs/new/errors.log')).toBe('leaktight error: main.cjs:6 (project): first\n');
  expect(project.read('asserts.log')).toBe('leaktight assert: main.cjs:6 (project): first\n');
});

test('the environment overrides the config file, and a setter overrides both', async () => {
  const reports = { warn: { file: 'config.log' }, error: { file: 'config.log' }, assert: { destinations: ['file'] } };
  const { project, output } = await run(
    `for (const level of ['warn', 'error', 'assert']) report(level, 'a');
     setReportFile('error', 'setter.log');
     report('error', 'b');`,
    {
      files: { 'leaktight.config.json': JSON.stringify({ reports }) },
      env: { LEAKTIGHT_REPORT_ERROR_FILE: 'environment.log', LEAKTIGHT_REPORT_ASSERT: 'none' },
    },
  );
  expect(output).toBe('');
  expect(['config.log', 'environment.log', 'setter.log'].map((name) => project.read(name))).toEqual([
    'leaktight warn: main.cjs:2 (project): a\n',
    'leaktight error: main.cjs:2 (project): a\n',
    'leaktight error: main.cjs:4 (project): b\n',
  ]);
});

test('a destination that cannot be written is mentioned once, and its reports go to stderr', async () => {
  const { stderr, code } = await run(`
    setReportFile('warn', 'main.cjs/log');
    report('warn', 'one'), report('warn', 'two');`);
  expect(code).toBe(0);
  expect(stderr).toMatch(/^leaktight: cannot write to main.cjs\/log: ENOTDIR.*\n.*: one\n.*: two\n$/);
});

test('wrong arguments are refused by name, and change nothing', async () => {
  const { stdout } = await run(`
    for (const call of [
      () => report('info', 'x'),
      () => setReportMode('warn', ['file', 'window']),
      () => setReportMode('warn', 'file'),
      () => setReportFile('warn', -1),
      () => addReportHook({}),
    ]) try { call(); } catch (error) { console.log(error.name, error.message); }
    console.log(setReportMode('warn'), setReportFile('warn'));`);
  expect(
    stdout.replaceAll('TypeError leaktight: ', ''),
  ).toBe(`the report level must be 'warn', 'error' or 'assert', not 'info'
the destinations must be an array of any of 'file', 'debug' and 'prompt', not [ 'file', 'window' ]
the destinations must be an array of any of 'file', 'debug' and 'prompt', not 'file'
the report file must be 'stdout', 'stderr', a path or a descriptor, not -1
a report hook must be a function, not {}
[ 'file' ] stderr
`);
});

test('hooks run newest first, can end the routing, and lose nothing by throwing', async () => {
  const { stdout, stderr, code } = await run(`
    addReportHook((event) => console.log(JSON.stringify(event)));
    const swallow = addReportHook(({ message }) => (message === 'quiet' ? 'handled' : undefined));
    report('warn', 'quiet');
    swallow[Symbol.dispose]();
    addReportHook(async () => { throw new Error('late'); });
    addReportHook((event) => { event.message = 'spoilt'; throw new Error('broken'); });
    addReportHook(({ message }) => report('error', 'saw %s', message));
    report('warn', 'quiet');`);
  expect(code).toBe(0);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual([
    { level: 'error', message: 'saw quiet', file: 'main.cjs', line: 8, package: 'project' },
    { level: 'warn', message: 'quiet', file: 'main.cjs', line: 9, package: 'project' },
  ]);
  expect(stderr).toBe(`leaktight: a report hook threw, and the report went on without it: broken
leaktight error: main.cjs:8 (project): saw quiet
leaktight warn: main.cjs:9 (project): quiet
leaktight: a report hook threw, and the report went on without it: late
`);
});

test('reporting and tracing inside a checked block are no leak', async () => {
  const map = Buffer.from('{"version":3,"sources":["main.ts"],"names":[],"mappings":";;;;;AAAA"}').toString('base64');
  const { output, project } = await run(`
    const { createTracer, leakChecker } = require('leaktight');
    const checker = leakChecker({ strict: true });
    setReportFile('warn', 'out.log');
    addReportHook(() => {}).dispose();
    report('warn', 'first');
    createTracer('db', { file: 'out.log' }).printBare('second');
    checker[Symbol.dispose]();
    //# ${'source'}MappingURL=data:application/json;base64,${map}`);
  expect(output).toBe('');
  expect(project.read('out.log')).toBe('leaktight warn: main.ts:1 (project): first\nsecond\n');
});

test.each(['shared.log', 'stdout'])(
  'processes and threads that write to %s never mix their reports',
  async (target) => {
    const { project, stdout } = await run(`
    const { Worker, workerData } = require('node:worker_threads');
    const letter = workerData ?? process.argv[2];
    if (letter) {
      setReportFile('warn', '${target}');
      for (let i = 0; i < 8; i++) report('warn', (letter.repeat(99) + '\\n').repeat(i % 2 ? 1 : 3000));
    } else {
      for (const name of 'ab') require('node:child_process').fork(__filename, [name]);
      for (const name of 'cd') new Worker(__filename, { workerData: name });
    }`);
    const reports = (target === 'stdout' ? stdout : project.read(target)).split(/^leaktight warn: \S+ \(project\): /m);
    const summary = reports.slice(1).map((text) => `${[...new Set(text.replaceAll('\n', ''))]} ${text.length}`);
    expect(summary.sort()).toEqual(
      [...'abcd'].flatMap((letter) => [100, 300_000].flatMap((length) => Array(4).fill(`${letter} ${length}`))),
    );
  },
);

test.each([
  ['vitest', ['--no-isolate', '--no-file-parallelism']],
  ['jest', ['--runInBand']],
])('%s: a test file’s hooks and choices end with it, and a replay reports nothing again', async (runner, args) => {
  const file = (name) => `${API}
    test('${name}', () => {
      // The other file's hook would swallow this.
      report('warn', 'from ${name}');
    });
    addReportHook(({ message }) => (message.endsWith('${name}') ? undefined : 'handled'));
    if (setReportFile('error', '${name}.log') !== 'stderr') throw new Error('inherited a choice');`;
  const project = new Project({
    'vitest.config.mjs': vitestConfig({ setupFiles: ['leaktight/vitest', './setup.cjs'] }),
    'jest.config.cjs':
      "module.exports = { testEnvironment: 'leaktight/jest', transform: {}, setupFiles: ['./setup.cjs'] };",
    'leaktight.config.json': '{ "allowReplay": ["**"] }',
    'setup.cjs': "require('./once.cjs');",
    'once.cjs': `${API} setReportFile('warn', 'warnings.log');`,
    'a.test.js': file('a'),
    'b.test.js': file('b'),
  });
  expect((await project.run(runner, args)).statuses).toEqual({ a: 'passed', b: 'passed' });
  expect(project.read('warnings.log').trim().split('\n').sort()).toEqual([
    'leaktight warn: a.test.js:4 (project): from a',
    'leaktight warn: b.test.js:4 (project): from b',
  ]);
});
