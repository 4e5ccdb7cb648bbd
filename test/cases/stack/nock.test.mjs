import axios from 'axios';
import nock from 'nock';

const base = 'http://127.0.0.1:47613';
beforeAll(() => {
  nock.disableNetConnect();
});
afterEach(() => {
  nock.cleanAll();
});
afterAll(() => {
  nock.enableNetConnect();
});
test('answers axios', async () => {
  const scope = nock(base).get('/me').reply(200, { name: 'Bo' });
  expect((await axios.get(`${base}/me`, { proxy: false })).data.name).toBe('Bo');
  scope.done();
});
test('answers fetch', async () => {
  nock(base).post('/me').reply(201, 'made');
  expect(await (await fetch(`${base}/me`, { method: 'POST', body: 'x' })).text()).toBe('made');
});
