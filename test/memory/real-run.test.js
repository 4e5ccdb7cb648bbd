import { beforeAll, describe, expect, test } from 'vitest';
import { casesIn, holdersIn, reportOf } from '../support/cases.js';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, RUNNERS } from '../support/verdicts.js';

const OF_THE_SERVICE = ['pending: per-key', 'sessions: per-key', 'startedJobs: never-removed', 'trail: every-test'];

describe.each(RUNNERS)('%s', (runner) => {
  let [project, run, report] = [];
  beforeAll(async () => {
    project = new Project(casesIn('real-run'));
    run = await project.run(runner);
    report = await reportOf(project);
  });
  const findingOn = (name) => report.leaks.find(({ finding }) => finding.path.links.at(-1).name.endsWith(name)).finding;

  test('fails what three tests left by one statement, also where their replays hang', () => {
    expectVerdictsByTitle(run, 32);
    expect(run.messages['leaks order a']).toMatch(/kept at .*service\.cjs:10.*service\.test\.cjs:5.*trail: Array/s);
  });

  test('warns of keys, of what nothing removes and of a repeated body, and of no fixture, pool or locale', () => {
    const inMemory = ['attempts: every-run', 'busy: every-test', 'hitsByUser: per-key'];
    expect(holdersIn(report.leaks), run.output).toEqual([...inMemory, ...OF_THE_SERVICE].sort());
    expect(findingOn('attempts').level).toBe('warn');
    expect(run.output).not.toMatch(/> (limits a user for a minute|a mailer > sends):/);
  });

  test('names the keys', () => {
    expect(findingOn('hitsByUser').keys).toEqual(["'user-1'"]);
  });

  test('lists a limit that could not be tried as undecided', () => {
    expect(holdersIn(report.undecided)).toEqual(['recent: undecided']);
  });

  test('repeats no write', () => {
    expect(project.read('rows.log').trim().split('\n')).toHaveLength(24);
  });
});

test('heap: "observe" finds the same and replays nothing, and a level raises what is kept for each key', async () => {
  const config = JSON.stringify({ heap: 'observe', levels: { 'per-key': 'error' } });
  const project = new Project({ ...casesIn('real-run'), 'leaktight.config.json': config });
  const run = await project.vitest(['service']);
  const report = await reportOf(project);
  expect(holdersIn(report.leaks), run.output).toEqual(OF_THE_SERVICE);
  expect(report.tests).toMatchObject({ replayed: 0, realRun: 24 });
  expect(run.statuses).toMatchObject({ 'logs in ann': 'failed', 'starts a job': 'passed' });
});

test("a dependency's map is a leak when one line fills it, and not when each line adds its own query or schema", async () => {
  const project = new Project({
    'leaktight.config.json': JSON.stringify({ heap: 'observe' }),
    'node_modules/driver/index.js': `
      const [statements, checks, loaded] = [new Map(), new Map(), new Map()];
      exports.sql = (strings) => statements.get(strings) ?? statements.set(strings, { text: strings.join('?') });
      exports.check = (schema) => checks.get(schema) ?? checks.set(schema, { compiled: true });
      exports.load = (key) => loaded.get(key) ?? loaded.set(key, { row: key.id });`,
    'store.cjs': `
      const { sql, check, load } = require('driver');
      const query = (strings) => sql(strings);
      const [user, order, item, tag] = [{}, {}, {}, {}];
      exports.routes = [
        () => check(user) && query\`select users\`,
        () => check(order) && query\`select orders\`,
        () => check(item) && query\`select items\`,
        () => check(tag) && query\`select tags\`,
      ];
      exports.find = (id) => load({ id });`,
    'store.test.cjs': `
      const { routes, find } = require('./store.cjs');
      test.each([0, 1, 2, 3])('route %i', (index) => void routes[index]());
      test.each([0, 1, 2, 3])('leaks row %i', (id) => void find(id));`,
  });
  const run = await project.vitest();
  expectVerdictsByTitle(run, 8);
  expect(holdersIn((await reportOf(project)).leaks), run.output).toEqual(['loaded: every-test']);
});

test("a key is a caller's although a comment or a test's scenario has it, and the program's if its code does", async () => {
  const project = new Project({
    'limiter.cjs': `
      // Counts the requests of each user, such as 'user-1'.
      const [hitsByUser, hitsByPlan] = [new Map(), new Map()];
      exports.count = (user) => {
        hitsByPlan.set('free', { at: 0 });
        return hitsByUser.set(user, { at: 0 }).has(user);
      };`,
    'scenarios.cjs': `
      const assert = require('node:assert');
      const { count } = require('./limiter.cjs');
      exports.first = () => assert.ok(count('user-1'));
      exports.second = () => assert.ok(count('user-1'));`,
    'limiter.test.cjs': "const { first } = require('./scenarios.cjs'); test('counts', () => first());",
  });
  const run = await project.vitest();
  expect(holdersIn((await reportOf(project)).leaks), run.output).toEqual(['hitsByUser: per-key']);
});

test.each(RUNNERS)(
  'under %s, a proxy that was revoked is no trouble as a holder, a key or an entry',
  async (runner) => {
    const project = new Project({
      'drafts.cjs': `
      const [undoStack, patches] = [[], new Map()];
      exports.edit = () => {
        const { proxy, revoke } = Proxy.revocable([], {});
        proxy.push('change');
        undoStack.push(proxy);
        patches.set(proxy, { draft: proxy });
        revoke();
      };`,
      'drafts.test.cjs': "const { edit } = require('./drafts.cjs'); test('leaks a draft', () => edit());",
    });
    const run = await project.run(runner);
    expect(run.output).not.toContain('revoked');
    expect(run.messages['leaks a draft']).toMatch(/undoStack|patches/);
  },
);
