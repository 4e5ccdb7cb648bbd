// https://github.com/RocketChat/Rocket.Chat/issues/38819 - each render adds its hook to the one DOMPurify again.
const assert = require('node:assert');
const purify = require('dompurify')(window);

function renderLink(html, tidy) {
  purify.addHook('afterSanitizeAttributes', (node) => node.localName === 'a' && node.setAttribute('rel', 'noopener'));
  const safe = purify.sanitize(html);
  if (tidy) purify.removeHook('afterSanitizeAttributes');
  return safe;
}

exports.leaky = () => assert.match(renderLink('<a>home</a>', false), /noopener/);
exports.clean = () => assert.match(renderLink('<a>home</a>', true), /noopener/);
