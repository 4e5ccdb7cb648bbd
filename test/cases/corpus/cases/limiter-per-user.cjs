// https://github.com/durdana3105/peer-learning/issues/179 - a limiter keeps one counter for every user it has ever seen.
// Its test always passes the same user.
const assert = require('node:assert');

const WINDOW_MS = 60_000;
function limiter({ sweep }) {
  const hitsByUser = new Map();
  let sweptAt = Date.now();
  return function limit(req, res, next) {
    const now = Date.now();
    if (sweep && now - sweptAt >= WINDOW_MS) {
      for (const [user, old] of hitsByUser) if (now - old.since >= WINDOW_MS) hitsByUser.delete(user);
      sweptAt = now;
    }
    let hits = hitsByUser.get(req.user.id);
    if (!hits || now - hits.since >= WINDOW_MS) {
      hits = { total: 0, since: now };
      hitsByUser.set(req.user.id, hits);
    }
    if (++hits.total > 20) return res.sendStatus(429);
    next();
  };
}
const [forever, swept] = [limiter({ sweep: false }), limiter({ sweep: true })];

function allows(limit, id) {
  let passed = false;
  limit({ user: { id } }, { sendStatus() {} }, () => {
    passed = true;
  });
  assert.ok(passed);
}

exports.leaky = (id) => allows(forever, id);
exports.clean = (id) => allows(swept, id);
