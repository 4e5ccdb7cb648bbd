import { fileURLToPath } from 'node:url';
import { storybookTest } from '@storybook/addon-vitest/vitest-plugin';
import { browser, plugins } from '../browser.mjs';

export default {
  plugins: [storybookTest({ configDir: fileURLToPath(new URL('.storybook', import.meta.url)) }), ...plugins],
  oxc: { jsx: { runtime: 'automatic' } },
  optimizeDeps: { include: ['react/jsx-dev-runtime'] },
  test: { browser },
};
