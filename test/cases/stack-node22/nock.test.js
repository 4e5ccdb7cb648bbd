import axios from 'axios';
import nock from 'nock';
import { afterEach, beforeAll, expect, test } from 'vitest';

const base = 'http://127.0.0.1:47613';
beforeAll(() => nock.disableNetConnect());
afterEach(() => nock.cleanAll());
test('fetch', async () => {
  nock(base).get('/user').reply(200, { name: 'Ada' });
  expect(await (await fetch(`${base}/user`)).json()).toEqual({ name: 'Ada' });
});
test('axios', async () => {
  nock(base).get('/user').reply(200, { name: 'Ada' });
  expect((await axios.get(`${base}/user`, { proxy: false })).data).toEqual({ name: 'Ada' });
});
test('axios post', async () => {
  nock(base).post('/user').reply(201);
  expect((await axios.post(`${base}/user`, { a: 1 }, { proxy: false })).status).toBe(201);
});
