import { defineVitestConfig } from '@nuxt/test-utils/config';
import leaktight from 'leaktight/vitest/plugin';

export default defineVitestConfig({ plugins: [leaktight()], test: { environment: 'nuxt' } });
