const express = require('express');
const request = require('supertest');

const app = express().use(express.json());
app.post('/users', ({ body }, response) => response.status(201).json(body));

test('posts', async () => {
  const { body } = await request(app).post('/users').send({ name: 'Bo' }).expect(201);
  expect(body).toEqual({ name: 'Bo' });
});
test('is not found', () => request(app).get('/nowhere').expect(404));
