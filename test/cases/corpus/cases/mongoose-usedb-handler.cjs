// https://github.com/Automattic/mongoose/issues/9961 - a handler picks its tenant's database with useDb(), and the parent connection lists every one.
const assert = require('node:assert');
const express = require('express');
const mongoose = require('mongoose');
const request = require('supertest');

beforeAll(() => mongoose.connect(process.env.MONGO_URL));
afterAll(() => mongoose.disconnect());

function makeApp(options) {
  return express().get('/:tenant/orders', async (req, res) => {
    const tenant = mongoose.connection.useDb(req.params.tenant, options);
    res.json({ total: await tenant.collection('orders').countDocuments() });
  });
}
const [everyTime, cached] = [makeApp({}), makeApp({ useCache: true })];
const counts = async (app) => assert.deepEqual((await request(app).get('/acme/orders').expect(200)).body.total, 0);

exports.leaky = () => counts(everyTime);
exports.clean = () => counts(cached);
