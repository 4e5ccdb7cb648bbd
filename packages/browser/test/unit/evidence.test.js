import { expect, test } from 'vitest';
import { reachOfCommand } from '../../src/page/outside/commands.ts';
import { parseFrames } from '../../src/page/stack.ts';
import { leastMarkerBytes, MARKERS } from '../../src/protocol.ts';
import { sitesPilingUp } from '../../src/server/replay-log.ts';
import { survivorsByRun } from '../../src/server/samples.ts';

test("the stacks of Chromium, Firefox and Safari give the same frames, without the driver's", () => {
  const url = 'http://localhost:1/node_modules/@scope/a.js?v=1';
  const frames = [
    { functionName: 'start', url, line: 3, column: 7 },
    { functionName: '', url, line: 9, column: 1 },
  ];
  const driver = `    at eval (eval at evaluate (${url}:1:1), <anonymous>:2:2)`;
  expect(
    parseFrames([`    at start (${url}:3:7)`, driver, '    at Array.map (<anonymous>)', `    at async ${url}:9:1`]),
  ).toEqual(frames);
  expect(parseFrames([`start@${url}:3:7`, 'map@[native code]', `async*@${url}:9:1`])).toEqual(frames);
});

test('a site piles up only if every run adds to the same source', () => {
  const left = (site, run, id) => ({ site, run, source: id && { id } });
  const leftovers = [left('a', 1), left('a', 2), left('b', 2), left('b', 2), left('c', 1, 1), left('c', 2, 2)];
  expect([...sitesPilingUp(leftovers, 2)]).toEqual(['a']);
});

test('survivors go to their runs, also past a marker that the sampler missed', () => {
  const node = (id, functionName) => ({ id, children: [], callFrame: { functionName, url: 'a.js', scriptId: '1' } });
  const head = { ...node(0, ''), children: [node(1, MARKERS.name), node(2, 'leak')] };
  const marker = (run) => ({
    nodeId: 1,
    size: leastMarkerBytes(64) + (run % MARKERS.sizes) * MARKERS.bytesBetweenSizes + 8,
  });
  const runs = Array.from({ length: 20 }, (_, run) =>
    run === 5 ? [] : [marker(run), marker(run), { nodeId: 2, size: run }],
  );
  const samples = [...runs.flat(), marker(20)].map((sample, ordinal) => ({ ...sample, ordinal })).reverse();
  const sizes = survivorsByRun({ head, samples }, 64, 20).map((survivors) => survivors.map(({ size }) => size));
  expect(sizes).toEqual(runs.map((run) => run.slice(2).map(({ size }) => size)));
  expect(() => survivorsByRun({ head, samples }, 64, 21)).toThrow('saw 21 of 22 markers');
});

test('a replay may act on the page, and send no other command', () => {
  expect(['__vitest_click', 'readFile'].map(reachOfCommand)).toEqual([undefined, undefined]);
  expect(['writeFile', '__vitest_screenshotMatcher', '__vitest_unheardOf'].map(reachOfCommand)).toEqual([
    'calling the server command writeFile',
    'taking a screenshot',
    'calling the server command __vitest_unheardOf',
  ]);
});
