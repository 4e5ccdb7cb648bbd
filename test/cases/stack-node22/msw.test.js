import axios from 'axios';
import { HttpResponse, http } from 'msw';
import { setupServer } from 'msw/node';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';

const base = 'http://127.0.0.1:47613';
const server = setupServer(
  http.get(`${base}/user`, () => HttpResponse.json({ name: 'Ada' })),
  http.post(`${base}/user`, async ({ request }) => HttpResponse.json(await request.json())),
);
beforeAll(() => server.listen({ onUnhandledFrame: 'error' }));
afterEach(() => server.resetHandlers());
afterAll(() => server.close());
test('fetch', async () => {
  expect(await (await fetch(`${base}/user`)).json()).toEqual({ name: 'Ada' });
});
test('fetch post', async () => {
  expect(await (await fetch(`${base}/user`, { method: 'POST', body: '{"a":1}' })).json()).toEqual({ a: 1 });
});
test('axios', async () => {
  expect((await axios.get(`${base}/user`, { proxy: false })).data).toEqual({ name: 'Ada' });
});
test('override', async () => {
  server.use(http.get(`${base}/user`, () => new HttpResponse(null, { status: 500 })));
  expect((await fetch(`${base}/user`)).status).toBe(500);
});
