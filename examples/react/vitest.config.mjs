import leaktight from 'leaktight/vitest/plugin';

export default {
  plugins: [leaktight()],
  // With globals, Testing Library unmounts after each test.
  test: { environment: 'jsdom', globals: true },
};
