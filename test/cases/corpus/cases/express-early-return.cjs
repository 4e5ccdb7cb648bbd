// An Express handler lists a search before its first await, and one that finds nothing returns early.
const express = require('express');
const pg = require('pg');
const request = require('supertest');

const pool = new pg.Pool();
afterAll(() => pool.end());

const FIND = "select title from (values ('Emma')) as books (title) where title = $1";

const searches = new Set();
async function find(title) {
  const search = { title, startedAt: new Date() };
  searches.add(search);
  const { rows } = await pool.query(FIND, [title]);
  if (rows.length === 0) return undefined;
  searches.delete(search);
  return rows[0];
}

const running = new Set();
async function findAndAlwaysDelete(title) {
  const search = { title, startedAt: new Date() };
  running.add(search);
  try {
    return (await pool.query(FIND, [title])).rows[0];
  } finally {
    running.delete(search);
  }
}

const appWith = (search) =>
  express().get('/books/:title', async ({ params }, response) =>
    response.sendStatus((await search(params.title)) ? 200 : 404),
  );
const [forgetful, tidy] = [appWith(find), appWith(findAndAlwaysDelete)];

exports.leaky = () => request(forgetful).get('/books/Ulysses').expect(404);
exports.clean = () => request(tidy).get('/books/Ulysses').expect(404);
