import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

async function run(code, { config, env } = {}) {
  const project = new Project({
    'main.cjs': `const { createTracer } = require('leaktight'); const fs = require('node:fs');\n${code}`,
    ...(config && { 'leaktight.config.json': JSON.stringify(config) }),
  });
  return { project, ...(await project.node(['main.cjs'], { env })) };
}

const PREFIX = / \d+:\d+ \d{4}-\d\d-\d\dT[\d:.]{12}Z\]/g;
const withoutPrefixDetails = (text) => text.replace(PREFIX, ']');

test('a tracer is off until asked for, and then formats nothing', async () => {
  const { output } = await run(`
    const tracer = createTracer('db');
    tracer.print('%s', { toString() { throw new Error('formatted'); } });
    console.log(tracer.enabled);`);
  expect(output).toBe('false\n');
});

test('{ file } turns it on, and disposing leaves nothing open', async () => {
  const { project, output } = await run(`
    const nextDescriptor = () => { const fd = fs.openSync(__filename); fs.closeSync(fd); return fd; };
    const before = nextDescriptor();
    const tracer = createTracer('db', { file: 'logs/db.log' });
    tracer.print('%d rows', 3);
    tracer.printBare('%s', 'żółć 漢字 👩‍👩‍👧 \\u202e\\u0001');
    tracer[Symbol.dispose]();
    tracer.print('too late');
    console.log(tracer.enabled, nextDescriptor() - before);`);
  expect(output).toBe('false 0\n');
  expect(withoutPrefixDetails(project.read('logs/db.log'))).toBe('[db] 3 rows\nżółć 漢字 👩‍👩‍👧 \u202e\u0001\n');
});

test('each component has its own settings, from the config file and the environment', async () => {
  const { project, stdout, stderr } = await run(
    `for (const name of ['db', 'http', 'queue', 'silenced', 'constructor']) {
       const tracer = createTracer(name, name === 'silenced' ? { file: 'stdout' } : {});
       tracer.print('plain');
       for (const category of ['slow', 'fast']) tracer.category(category).print(category);
     }`,
    {
      config: {
        trace: {
          db: { file: 'db.log', categories: ['slow'] },
          http: { file: 'stdout', categories: [] },
          silenced: { enabled: false },
        },
      },
      env: { LEAKTIGHT_TRACE: 'queue' },
    },
  );
  expect([project.read('db.log'), stdout, stderr].map(withoutPrefixDetails)).toEqual([
    '[db] plain\n[db:slow] slow\n',
    '[http] plain\n',
    '[queue] plain\n[queue:slow] slow\n[queue:fast] fast\n',
  ]);
});

test('edits to the config file take effect in a running process, which still ends by itself', async () => {
  const { project, stderr, code } = await run(
    `const tracer = createTracer('db');
     const edit = (text) => fs.writeFileSync('leaktight.config.json', text);
     const idle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
     tracer.print('off');
     for (const [step, text] of [
       ['on', '{ "trace": { "db": { "file": "db.log" } } }'],
       ['half saved', '{ "trace": {'],
       ['off again', '{}'],
     ]) edit(text), idle(), tracer.printBare(step), idle(), tracer.printBare(step);`,
    { config: {} },
  );
  expect(code).toBe(0);
  expect(project.read('db.log')).toBe('on\non\nhalf saved\nhalf saved\n');
  expect(stderr).toMatch(/^leaktight: tracing keeps its settings: .*leaktight.config.json.*\n$/);
});

test('a config file made while the process runs is followed too', async () => {
  const { stdout } = await run(`
    const tracer = createTracer('db');
    tracer.printBare('before');
    fs.writeFileSync('leaktight.config.json', '{ "trace": { "db": { "file": "stdout" } } }');
    setTimeout(() => tracer.printBare('after'), 250);`);
  expect(stdout).toBe('after\n');
});

test('lines from several threads stay whole and name their thread', async () => {
  const { project } = await run(`
    const { Worker, isMainThread, threadId } = require('node:worker_threads');
    if (isMainThread) for (let i = 0; i < 3; i++) new Worker(__filename);
    const tracer = createTracer('t', { file: 't.log' });
    for (let i = 0; i < 300; i++) tracer.print('%d %s', threadId, '😀'.repeat(2000));`);
  const lines = project.read('t.log').trimEnd().split('\n');
  expect(lines).toHaveLength(1200);
  expect(lines.filter((line) => !/^\[t \d+:(\d) \S+\] \1 (?:😀){2000}$/.test(line))).toEqual([]);
});

test('wrong arguments are refused by name', async () => {
  const { stdout } = await run(`
    for (const args of [[''], ['db', { fiel: 'a' }], ['db', { categories: 'slow' }]])
      try { createTracer(...args); } catch ({ message }) { console.log(message); }`);
  expect(stdout).toBe(`leaktight: the name of a tracer or category must be a string that is not empty, not ''
leaktight: a tracer's option must be 'enabled', 'file' or 'categories', not 'fiel'
leaktight: the tracer option 'categories' must be an array of names, not 'slow'
`);
});
