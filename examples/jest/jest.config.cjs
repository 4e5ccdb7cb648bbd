const { withLeaktight } = require('leaktight/jest/config');

module.exports = withLeaktight({ testMatch: ['**/*.test.cjs'] });
