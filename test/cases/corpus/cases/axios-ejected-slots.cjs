// https://github.com/axios/axios/issues/1380 - eject() leaves a null in the list, so an interceptor for each request grows it all the same.
const assert = require('node:assert');
const axios = require('axios');

const api = axios.create({ adapter: async (config) => ({ status: 200, data: config.headers.token, config }) });

exports.leaky = async () => {
  const id = api.interceptors.request.use((config) => Object.assign(config, { headers: { token: 'abc' } }));
  assert.strictEqual((await api.get('/me')).data, 'abc');
  api.interceptors.request.eject(id);
};

exports.clean = async () => assert.strictEqual((await api.get('/me', { headers: { token: 'abc' } })).data, 'abc');
