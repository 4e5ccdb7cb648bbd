// A handler keeps a session for each user and a page for each URL that it has ever served.
const assert = require('node:assert');

const render = (url) => ({ url, text: 'page '.repeat(50) + url });

const sessions = new Map();
const pages = new Map();
function handle({ user, url }) {
  sessions.set(user, { user, at: new Date() });
  const body = render(url);
  pages.set(url, body);
  return body;
}

const recentUsers = new Map();
const recentBodies = new Map();
function remember(map, key, value) {
  map.set(key, value);
  if (map.size > 500) map.delete(map.keys().next().value);
}
function handleWithLimit({ user, url }) {
  remember(recentUsers, user, { user, at: new Date() });
  const body = render(url);
  remember(recentBodies, url, body);
  return body;
}

const serves = (handler, user) => assert.ok(handler({ user, url: `/feed?u=${user}` }).url.includes(user));

exports.leaky = (user) => serves(handle, user);
exports.clean = (user) => serves(handleWithLimit, user);
