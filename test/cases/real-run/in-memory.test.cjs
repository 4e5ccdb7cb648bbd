const { limiter, acquire, Mailer } = require('./in-memory.cjs');

require('leaktight').configure({ repeat: 'body' });

const [forever, swept] = [limiter({ sweeps: false }), limiter({ sweeps: true })];
test('limits a user for ever', () => forever('user-1'));
test('limits a user for a minute', () => swept('user-1'));

test.each([1, 2, 3, 4])('leaks connection %d of a pool of four', async () => void (await acquire()));

describe('a mailer', () => {
  let mailer;
  beforeEach(() => {
    mailer = new Mailer();
  });
  test('refuses an empty address', () => mailer.send(''));
  test('sends', () => mailer.send('someone@example.com'));
});
