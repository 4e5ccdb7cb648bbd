const { TestEnvironment } = require('jest-environment-node');

module.exports = require('leaktight/jest').withLeakCheck(
  class extends TestEnvironment {
    async teardown() {
      await new Promise((resolve) => setTimeout(resolve, 700));
      await super.teardown();
    }
  },
);
