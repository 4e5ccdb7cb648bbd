// Each request listens for changes to its row on one lasting emitter, and never stops listening.
const assert = require('node:assert');
const { EventEmitter } = require('node:events');
const pg = require('pg');

const pool = new pg.Pool();
afterAll(() => pool.end());

const changes = new EventEmitter().setMaxListeners(0);

async function readRow(id, stopsListening) {
  const { rows } = await pool.query('select $1::int as id', [id]);
  const markStale = () => {
    rows[0].stale = true;
  };
  changes.on('changed', markStale);
  const owners = await pool.query("select 'ann' as name");
  if (stopsListening) changes.off('changed', markStale);
  return { ...rows[0], owner: owners.rows[0].name };
}

async function readsRows(stopsListening) {
  for (let id = 0; id < 20; id++) assert.equal((await readRow(id, stopsListening)).id, id);
}

exports.leaky = () => readsRows(false);
exports.clean = () => readsRows(true);
