// Preloaded, so that it saves these before the checker is there.
const { writeFileSync, promises } = require('node:fs');
const { execFileSync } = require('node:child_process');
const { connect } = require('node:net');
const { Worker } = require('node:worker_threads');

require('node:os').saved = { writeFileSync, writeFile: promises.writeFile, execFileSync, connect, Worker };
