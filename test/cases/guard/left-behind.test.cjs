// Work that a replay starts and does not await. `lingering` keeps the worker alive until it would have ended.
const crypto = require('node:crypto');
const fs = require('node:fs');
const { join } = require('node:path');
const timers = require('node:timers/promises');
const { promisify } = require('node:util');
const zlib = require('node:zlib');

const note = (name) => fs.appendFileSync(join(process.env.WORLD, name), '.');
const pbkdf2 = promisify(crypto.pbkdf2);
const ROUNDS = 100_000;
const noise = crypto.randomBytes(2_000_000);

const WORK = {
  hash: () => pbkdf2('password', 'salt', ROUNDS, 64, 'sha512'),
  compression: () => promisify(zlib.gzip)(noise),
  async webCrypto() {
    const key = await crypto.subtle.importKey('raw', noise.subarray(0, 16), 'PBKDF2', false, ['deriveBits']);
    await crypto.subtle.deriveBits(
      { name: 'PBKDF2', hash: 'SHA-512', salt: noise.subarray(0, 16), iterations: ROUNDS },
      key,
      512,
    );
  },
  async reads() {
    for (let count = 0; count < 100; count++)
      await promisify(fs.readFile)(__filename).then(() => fs.promises.readFile(__filename));
  },
  pause: () => timers.setTimeout(400),
};

const work = WORK[process.env.WORK];
let runs = 0;
test('starts work that writes when it is done', async () => {
  if (runs++ === 0) await work();
  else work().then(() => note(process.env.WORK));
});

const queue = [];
setInterval(() => queue.length > 1 && note('flush'), 500).unref();
test('queues an event, which is flushed with the next', () => {
  if (queue.length < 2) queue.push('event');
});
