// A pool lists its idle clients and listens to each, and replaces a client after an error. None of that is a leak.
const assert = require('node:assert');
const pg = require('pg');

const pool = new pg.Pool();
beforeAll(() => pool.query('select 1'));
afterAll(() => pool.end());

const TESTS = [
  async () => assert.equal((await pool.query('select 2 as n')).rows[0].n, 2),
  () => assert.rejects(pool.query('select $1::int', ['abc']), /invalid input syntax/),
];

exports.clean = (index) => TESTS[index]();
