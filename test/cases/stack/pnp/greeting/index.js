const { readFileSync } = require('node:fs');

exports.greet = (name) => `${readFileSync(require.resolve('./greeting.txt'), 'utf8').trim()}, ${name}`;
