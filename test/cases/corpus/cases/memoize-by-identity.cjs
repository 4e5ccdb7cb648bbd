// https://github.com/zalando-incubator/graphql-jit/issues/287 - a memoized function is given a new array each time, so its cache never hits and never shrinks.
const assert = require('node:assert');
const memoize = require('lodash.memoize');

const join = (parts) => parts.join('.');
const joinByIdentity = memoize(join);
const joinByContent = memoize(join, join);

exports.leaky = () => assert.strictEqual(joinByIdentity(['user', 'name']), 'user.name');
exports.clean = () => assert.strictEqual(joinByContent(['user', 'name']), 'user.name');
