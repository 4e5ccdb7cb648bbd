export default {
  test: { setupFiles: ['leaktight/vitest'] },
};
