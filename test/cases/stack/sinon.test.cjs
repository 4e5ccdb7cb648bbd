const sinon = require('sinon');

const mailer = { send: () => 'sent' };
afterEach(() => sinon.restore());

test('stubs a method', () => {
  const send = sinon.stub(mailer, 'send').returns('stubbed');
  expect(mailer.send('ann')).toBe('stubbed');
  expect(send.calledOnceWith('ann')).toBe(true);
});
