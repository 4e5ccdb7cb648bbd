const axios = require('axios');
const { http, HttpResponse } = require('msw');
const { setupServer } = require('msw/node');

const url = 'http://127.0.0.1:47613/user';
const server = setupServer(http.get(url, () => HttpResponse.json({ name: 'Ada' })));
beforeAll(() => server.listen({ onUnhandledRequest: 'error' }));
afterEach(() => server.resetHandlers());
afterAll(() => server.close());

test('mocks a request of axios', async () => {
  expect((await axios.get(url, { proxy: false })).data).toEqual({ name: 'Ada' });
});
test('overrides a handler for fetch', async () => {
  server.use(http.get(url, () => new HttpResponse(null, { status: 500 })));
  expect((await fetch(url)).status).toBe(500);
});
