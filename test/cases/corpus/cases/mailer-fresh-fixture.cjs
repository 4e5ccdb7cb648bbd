// A mailer keeps each attempt that it refuses. A program has one mailer for good, but each test gets a new one.
const assert = require('node:assert');

class Mailer {
  attempts = new Set();
  send(address) {
    const attempt = { address };
    this.attempts.add(attempt);
    if (!address) return false;
    this.attempts.delete(attempt);
    return true;
  }
}

class FixedMailer {
  sending = new Set();
  send(address) {
    const attempt = { address };
    this.sending.add(attempt);
    try {
      return Boolean(address);
    } finally {
      this.sending.delete(attempt);
    }
  }
}

let mailer;
let fixedMailer;
beforeEach(() => {
  mailer = new Mailer();
  fixedMailer = new FixedMailer();
});

const TESTS = [
  (sender) => assert.equal(sender.send(''), false),
  (sender) => assert.equal(sender.send('someone@example.com'), true),
];

exports.leaky = (index) => TESTS[index](mailer);
exports.clean = (index) => TESTS[index](fixedMailer);
