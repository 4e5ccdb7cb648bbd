// A query is listed in a plain object while it runs, and stays there when the database rejects it.
const assert = require('node:assert');
const { randomUUID } = require('node:crypto');
const pg = require('pg');

const pool = new pg.Pool();
afterAll(() => pool.end());

const pending = {};
async function run(text, values) {
  const id = randomUUID();
  pending[id] = { text, values, timings: new Array(250).fill(0) };
  const { rows } = await pool.query(text, values);
  delete pending[id];
  return rows;
}

const running = {};
async function runAndAlwaysDelete(text, values) {
  const id = randomUUID();
  running[id] = { text, values, timings: new Array(250).fill(0) };
  try {
    return (await pool.query(text, values)).rows;
  } finally {
    delete running[id];
  }
}

const rejectsText = (query) => assert.rejects(query('select $1::int', ['abc']), /invalid input syntax/);

exports.leaky = () => rejectsText(run);
exports.clean = () => rejectsText(runAndAlwaysDelete);
