// A search is listed while it runs, and one that finds nothing returns early. A health check reports how many are listed.
const assert = require('node:assert');
const pg = require('pg');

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

exports.health = () => ({ searches: searches.size, running: running.size });
exports.leaky = async () => assert.equal(await find('Ulysses'), undefined);
exports.clean = async () => assert.equal(await findAndAlwaysDelete('Ulysses'), undefined);
