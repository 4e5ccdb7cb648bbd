import leaktight from 'leaktight/vitest/plugin';

export default { plugins: [leaktight()] };
