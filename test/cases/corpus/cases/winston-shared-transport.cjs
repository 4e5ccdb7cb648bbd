// https://github.com/winstonjs/winston/issues/1791 - a new logger for each request pipes into one shared transport and is never unpiped.
const assert = require('node:assert');
const { once } = require('node:events');
const { Writable } = require('node:stream');
const winston = require('winston');

const sink = new Writable({
  write(chunk, _encoding, done) {
    this.emit('line', String(chunk));
    done();
  },
});
const sharedTransport = new winston.transports.Stream({ stream: sink });
const rootLogger = winston.createLogger({ transports: [sharedTransport] });

async function check(logger) {
  const written = once(sink, 'line');
  logger.info('paid');
  assert.match((await written)[0], /r-1/);
}

exports.leaky = () => check(winston.createLogger({ defaultMeta: { request: 'r-1' }, transports: [sharedTransport] }));
exports.clean = () => check(rootLogger.child({ request: 'r-1' }));
