module.exports = { testEnvironment: 'leaktight/jest', testMatch: ['**/*.test.cjs'] };
