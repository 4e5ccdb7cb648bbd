// Compares a plain run with a checked one. HARM_SEED picks other suites.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { INGREDIENTS, SUPPORT, testFile } from '../cases/harm/ingredients.js';
import { jestConfig, Project, vitestConfig } from '../support/project.js';
import { reasonsIn } from '../support/reasons.js';

const SEED = Number(process.env.HARM_SEED ?? 1);

/** The minimal standard generator of Park and Miller. */
function randomFrom(seed) {
  let state = 1 + ((seed * 7919) % 2_147_483_646);
  return (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
}

const usableIn = (runner) => Object.keys(INGREDIENTS).filter((name) => (INGREDIENTS[name].only ?? runner) === runner);

function randomFiles(runner, count, random) {
  return Array.from({ length: count }, () => {
    const left = usableIn(runner);
    return Array.from({ length: 1 + random(4) }, () => left.splice(random(left.length), 1)[0]);
  });
}

async function startServer() {
  const requests = [];
  const server = createServer((socket) => {
    const request = { text: '' };
    requests.push(request);
    socket.on('data', (data) => Object.assign(request, { text: request.text + data })).on('error', () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port: server.address().port, heard: () => requests.map(({ text }) => text).sort() };
}

/** All that a run shows to the world. */
async function effectsOf(project, runner, settings, isPlain) {
  const world = project.path(isPlain ? 'plain' : 'checked');
  mkdirSync(world);
  project.write({
    'vitest.config.mjs': vitestConfig({ ...settings, cache: false, ...(isPlain && { setupFiles: [] }) }),
    'jest.config.cjs': jestConfig(isPlain ? { testEnvironment: 'node' } : {}),
  });
  const server = await startServer();
  const env = { WORLD: world, PORT: server.port, PLAIN: isPlain ? '1' : '' };
  const run = await project.run(runner, ['--maxWorkers=1', ...(runner === 'jest' ? ['--forceExit'] : [])], { env });
  const files = Object.fromEntries(readdirSync(world).map((name) => [name, readFileSync(`${world}/${name}`, 'utf8')]));
  return { run, effects: { code: run.code, statuses: run.statuses, files, requests: server.heard() } };
}

async function expectNoHarm(runner, settings, files) {
  const sources = files.map((names, index) => [`${index}.test.cjs`, testFile(index, names)]);
  const project = new Project({ ...SUPPORT, ...Object.fromEntries(sources) });
  const plain = await effectsOf(project, runner, settings, true);
  expect(plain.run.code, plain.run.output).toBe(0);
  const checked = await effectsOf(project, runner, settings, false);
  expect(checked.effects, `seed ${SEED}: ${JSON.stringify(files)}\n${checked.run.output}`).toEqual(plain.effects);
  expect(checked.run.output).not.toContain('leaktight failed');
  return reasonsIn(project);
}

const whyIn = (runner, name) => {
  const { why } = INGREDIENTS[name];
  return why instanceof RegExp ? why : why?.[runner];
};

test.each(['vitest', 'jest'])('%s: each ingredient is replayed, or says why not', async (runner) => {
  // Those that cost only their own test its replays share a file.
  const costsTheFile = (name) => /a handler|the teardown|outlives/.test(whyIn(runner, name)?.source);
  const names = usableIn(runner);
  const files = [names.filter((name) => !costsTheFile(name)), ...names.filter(costsTheFile).map((name) => [name])];
  const reasons = await expectNoHarm(runner, {}, files);
  for (const [index, file] of files.entries()) {
    for (const name of file) {
      const { reason = 'replayed', detail } = reasons[`${index}-${name}`] ?? {};
      const why = whyIn(runner, name) ?? /^replayed$/;
      expect.soft(why.test(reason) || why.test(detail), `${name}: ${reason} (${detail})`).toBe(true);
    }
  }
});

test.each([
  ['vitest', { pool: 'forks' }, 1],
  ['vitest', { pool: 'threads' }, 2],
  ['jest', {}, 3],
])('%s %j: a random suite ends as it does in a plain run', async (runner, settings, stream) => {
  await expectNoHarm(runner, settings, randomFiles(runner, 5, randomFrom(10 * SEED + stream)));
});

test('a random suite in a shared worker ends as it does in a plain run, and is told what to set', async () => {
  const files = randomFiles('vitest', 5, randomFrom(10 * SEED)).map((names) => [
    ...new Set([...names, 'sharedModule']),
  ]);
  const reasons = await expectNoHarm('vitest', { isolate: false }, files);
  for (const index of files.keys()) {
    expect(reasons[`${index}-sharedModule`].setting).toBe("set isolate to true in Vitest's config");
  }
});
