import { randomUUID } from 'node:crypto';
import pg from 'pg';
import request from 'supertest';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { createApp } from './app.js';

// The PG* variables say where the database is. The tests keep to a schema of their own, and drop it afterwards.
const schema = `test_${randomUUID().replaceAll('-', '')}`;
const pool = new pg.Pool({ options: `-c search_path=${schema}` });
const app = createApp(pool);

beforeAll(() => pool.query(`create schema ${schema}; create table books (id serial primary key, title text not null)`));
beforeEach(() => pool.query("truncate books restart identity; insert into books (title) values ('Emma')"));
afterAll(async () => {
  await pool.query(`drop schema ${schema} cascade`);
  await pool.end();
});

const search = (title) => request(app).get('/books').query({ title });

test('adds a book', async () => {
  const { body } = await request(app).post('/books').send({ title: 'Persuasion' }).expect(201);
  expect(body).toEqual({ id: 2, title: 'Persuasion' });
});

test('refuses a book without a title', () => request(app).post('/books').send({}).expect(400));

test('finds a book by a part of its title', async () => {
  expect((await search('mm').expect(200)).body).toEqual([{ id: 1, title: 'Emma' }]);
});

test('does not find an unknown title', () => search('Ulysses').expect(404));

test('tells capitals from small letters', () => search('emma').expect(404));

test('does not take % for a wildcard', () => search('%').expect(404));
