import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { expectVerdictsByTitle, NOT_REPLAYED, RUNNERS } from '../support/verdicts.js';

const serverForEachTest = `
const http = require('node:http');
let server, url;
beforeEach(async () => {
  server = http.createServer((request, response) => response.end('ok'));
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  url = 'http://127.0.0.1:' + server.address().port;
});
afterEach(() => new Promise((done) => { server.close(done); server.closeAllConnections(); }));
`;

describe.each(RUNNERS)('%s', (runner) => {
  test("Node's records of requests to new ports are dropped, and are no leak", async () => {
    const project = new Project({
      'a.test.cjs': `${serverForEachTest}
        test('fetches', async () => { expect(await (await fetch(url)).text()).toBe('ok'); });
        test('posts', async () => { await (await fetch(url, { method: 'POST', body: '{}' })).arrayBuffer(); });
        test('gets', () => new Promise((done) => http.get(url, (reply) => reply.resume().on('end', done))));`,
    });
    const run = await project.run(runner, [], { env: { LEAKTIGHT_TRACE: 'heap' } });
    expectVerdictsByTitle(run, 3);
    expect(run.output).not.toContain('adds Pool');
    expect(run.output).not.toMatch(NOT_REPLAYED);
  });

  test('a response that is kept is found', async () => {
    const project = new Project({
      'a.test.cjs': `${serverForEachTest}
        const responses = [];
        test('leaks a response', async () => { const response = await fetch(url); await response.text(); responses.push(response); });`,
    });
    const run = await project.run(runner);
    expectVerdictsByTitle(run, 1);
    expect(run.messages['leaks a response']).toMatch(/Response.*responses: Array/s);
  });
});
