// https://github.com/winstonjs/winston/pull/1824 - logger.close() leaves the logger's 'uncaughtException' listener on process.
const assert = require('node:assert');
const { Writable } = require('node:stream');
const { setImmediate: nextTurn } = require('node:timers/promises');
const winstonLeaky = require('winston-leaky');
const winstonFixed = require('winston-fixed');

async function logOneJob(winston) {
  const lines = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      lines.push(String(chunk));
      done();
    },
  });
  const logger = winston.createLogger({
    transports: [new winston.transports.Stream({ stream, handleExceptions: true })],
  });
  logger.info('job finished');
  await nextTurn();
  logger.close();
  assert.match(lines[0], /job finished/);
}

exports.leaky = async () => logOneJob(winstonLeaky);
exports.clean = async () => logOneJob(winstonFixed);
// Nothing keeps the process alive, but the stale handlers would intercept later crashes.
exports.cleanup = async () => {
  for (const listener of process.listeners('uncaughtException')) {
    if (listener.name === 'bound _uncaughtException') process.off('uncaughtException', listener);
  }
};
