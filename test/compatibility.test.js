import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project } from './support/project.js';

const read = (name) => readFileSync(new URL(`cases/release/${name}`, import.meta.url), 'utf8');
const oldReport = JSON.parse(read('written/report.json'));
const oldAccepted = JSON.parse(read('written/leaktight.accepted.json'));

const projectWith = (files) =>
  new Project({
    ...Object.fromEntries(['shop.cjs', 'shop.test.cjs', 'leaktight.config.json'].map((name) => [name, read(name)])),
    ...files,
  });
const oldFindings = { 'findings/runs/0-0123456789abcdef/0123456789abcdef.jsonl': read('written/findings.jsonl') };
const acceptedIn = (project) => JSON.parse(project.read('leaktight.accepted.json')).leaks;
const byId = (a, b) => a.id.localeCompare(b.id);

test("0.1.0's findings give all of its JSON report, every other format, and its accepted leaks", async () => {
  const project = projectWith(oldFindings);
  const json = await project.cli(['report', '--format', 'json', '--html', 'leaks.html', '--all']);
  expect([json.code, JSON.parse(json.stdout)]).toMatchObject([1, oldReport]);
  const outputs = [project.read('leaks.html')];
  for (const format of ['terminal', 'github']) outputs.push((await project.cli(['report', '--format', format])).stdout);
  for (const output of outputs) expect(oldReport.leaks.filter(({ id }) => !output.includes(id))).toEqual([]);

  await project.cli(['accept', '--from', 'findings']);
  expect(acceptedIn(project).sort(byId)).toEqual(oldAccepted.leaks);
});

test("0.1.0's accepted leaks are all still met and excused, and rewriting its file loses nothing", async () => {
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

test("0.1.0's entry points have their exports", async () => {
  const exported = {
    leaktight: `LeakChecker SweepError addReportHook allowLeaks checkpoint configure createTracer diff expectNoLeaks
      leakChecker report setAllocHook setReportFile setReportMode skipReplay sweepAllocFailures`,
    'leaktight/jest': 'default TestEnvironment withLeakCheck',
    'leaktight/jest/jsdom': 'default TestEnvironment',
    'leaktight/matchers': 'default matchers',
  };
  const project = new Project({
    'main.cjs': `for (const [path, names] of Object.entries(${JSON.stringify(exported)})) {
      const missingIn = (module) => names.split(/\\s+/).filter((name) => !module[name]);
      import(path).then((module) => console.log([...missingIn(module), ...missingIn(require(path))]));
    }`,
  });
  expect((await project.node(['main.cjs'])).output).toBe('[]\n'.repeat(4));
});
