import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const acceptedIn = (project) => JSON.parse(project.read('leaktight.accepted.json')).leaks;
const byId = (a, b) => a.id.localeCompare(b.id);

function release(folder) {
  const read = (name) => readFileSync(pathOf(`${folder}/${name}`), 'utf8');
  const names = readdirSync(pathOf(folder)).filter((name) => /\.(cjs|json)$/.test(name));
  const sources = Object.fromEntries(names.map((name) => [name, read(name)]));
  return {
    read,
    projectWith: (files) => new Project({ ...sources, ...files }),
    program: pathOf(`${folder}/program.ts`),
  };
}

const RELEASES = { first: release('../cases/release'), second: release('../cases/release/with-causes') };

describe.each(Object.entries(RELEASES))('the %s release', (_, { read, projectWith }) => {
  const oldReport = JSON.parse(read('written/report.json'));
  const oldAccepted = JSON.parse(read('written/leaktight.accepted.json'));

  test('its findings give all of its JSON report, every other format, and its accepted leaks', async () => {
    const project = projectWith({
      'findings/runs/0-0123456789abcdef/0123456789abcdef.jsonl': read('written/findings.jsonl'),
    });
    const json = await project.cli(['report', '--format', 'json', '--html', 'leaks.html', '--all']);
    expect([json.code, JSON.parse(json.stdout)]).toMatchObject([1, oldReport]);
    const outputs = [project.read('leaks.html')];
    for (const format of ['terminal', 'github'])
      outputs.push((await project.cli(['report', '--format', format])).stdout);
    for (const output of outputs) expect(oldReport.leaks.filter(({ id }) => !output.includes(id))).toEqual([]);

    await project.cli(['accept', '--from', 'findings']);
    expect(acceptedIn(project).sort(byId)).toEqual(oldAccepted.leaks);
  });

  test('its accepted leaks are all still met and excused, and rewriting its file loses nothing', async () => {
    const leaks = oldAccepted.leaks.map((leak) => ({ ...leak, reason: `note on ${leak.id}` }));
    const project = projectWith({ 'leaktight.accepted.json': JSON.stringify({ ...oldAccepted, leaks }, null, 2) });
    const run = await project.vitest();
    expect(run.code, run.output).toBe(0);
    const { excused, ...report } = JSON.parse((await project.cli(['report', '--format=json'])).stdout);
    expect(report).toMatchObject({ leaks: [], problems: [] });
    expect(excused.find(({ by }) => by === 'accepted').ids).toEqual(leaks.map(({ id }) => id));

    await project.cli(['accept']);
    await project.cli(['accept', '--prune']);
    expect(acceptedIn(project)).toEqual(expect.arrayContaining(leaks.map((leak) => expect.objectContaining(leak))));
  });
});

test('a stored id excuses its leak without its causes too, and not a twin that once shared it', async () => {
  const { read, projectWith } = RELEASES.second;
  const { leaks } = JSON.parse(read('written/leaktight.accepted.json'));
  const project = projectWith({
    'leaktight.accepted.json': JSON.stringify({ version: 1, leaks: leaks.map(({ causes, ...leak }) => leak) }),
    'office.test.cjs': `${read('office.test.cjs')}
      test('sha512', () => void office.sha512());
      test('error500', () => void office.subscribe('error500'));`,
  });
  const { tests, output } = await project.jest();
  expect(
    tests.filter(({ status }) => status === 'failed').map(({ title }) => title),
    output,
  ).toEqual(['sha512', 'error500']);
});

// Against the sources, since the tests' install has no declarations. `npm run check:package` uses the packed ones.
test("programs that were written against each release's types compile", () => {
  const { exports } = JSON.parse(readFileSync(pathOf('../../package.json'), 'utf8'));
  const paths = Object.entries(exports).flatMap(([name, target]) => {
    const entry = /dist\/([\w-]+)\.d\.mts/.exec(JSON.stringify(target))?.[1];
    return entry ? [[name.replace('.', 'leaktight'), [pathOf(`../../packages/entry/src/${entry}.ts`)]]] : [];
  });
  const { compilerOptions } = JSON.parse(readFileSync(pathOf('../../tsconfig.base.json'), 'utf8'));
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...compilerOptions, paths: Object.fromEntries(paths) },
    pathOf('../..'),
  );
  const files = Object.values(RELEASES).map(({ program }) => program);
  const program = ts.createProgram(files, options);
  const errors = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});

test('the released entry points have their exports', async () => {
  const exported = {
    leaktight: `LeakChecker SweepError addReportHook allowLeaks allowReplay checkpoint configure createTracer diff expectNoLeaks
      leakChecker report setAllocHook setReportFile setReportMode skipReplay sweepAllocFailures`,
    'leaktight/jest': 'default TestEnvironment withLeakCheck',
    'leaktight/jest/jsdom': 'default TestEnvironment',
    'leaktight/jest/config': 'default withLeaktight',
    'leaktight/vitest/plugin': 'default leaktight',
    'leaktight/matchers': 'default matchers',
  };
  const project = new Project({
    'main.cjs': `for (const [path, names] of Object.entries(${JSON.stringify(exported)})) {
      const missingIn = (module) => names.split(/\\s+/).filter((name) => !module[name]);
      import(path).then((module) => console.log([...missingIn(module), ...missingIn(require(path))]));
    }`,
  });
  expect((await project.node(['main.cjs'])).output).toBe('[]\n'.repeat(6));
});
