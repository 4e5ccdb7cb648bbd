// A service notes every row that it looks up in a list that nothing trims.
const assert = require('node:assert');
const pg = require('pg');

const pool = new pg.Pool();
afterAll(() => pool.end());

const trail = [];
async function lookUp(id) {
  const { rows } = await pool.query('select $1::int as id', [id]);
  trail.push({ row: rows[0], at: new Date() });
  return rows[0];
}

const recent = [];
async function lookUpAndTrim(id) {
  const { rows } = await pool.query('select $1::int as id', [id]);
  recent.push({ row: rows[0], at: new Date() });
  if (recent.length > 100) recent.shift();
  return rows[0];
}

exports.leaky = async () => assert.equal((await lookUp(7)).id, 7);
exports.clean = async () => assert.equal((await lookUpAndTrim(7)).id, 7);
