exports.limiter = ({ sweeps }) => {
  const hitsByUser = new Map();
  return (user) => {
    const now = Date.now();
    if (sweeps) for (const [other, { since }] of hitsByUser) if (now - since > 60_000) hitsByUser.delete(other);
    if (!hitsByUser.has(user)) hitsByUser.set(user, { since: now });
  };
};

const busy = new Set();
const waiting = [];
exports.acquire = () => {
  if (busy.size >= 4) return new Promise((resolve) => waiting.push(resolve));
  const connection = {};
  busy.add(connection);
  return connection;
};
exports.release = (connection) => {
  if (waiting.length > 0) waiting.shift()(connection);
  else busy.delete(connection);
};

exports.Mailer = class Mailer {
  attempts = new Set();
  send(address) {
    const attempt = { address };
    this.attempts.add(attempt);
    if (address) this.attempts.delete(attempt);
  }
};
