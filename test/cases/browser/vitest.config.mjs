import { BaseSequencer } from 'vitest/node';
import { browser, plugins } from './browser.mjs';
import { commands, outsideWorld } from './outside/world.mjs';

const inBrowser = {
  plugins: [outsideWorld()],
  oxc: { jsx: { runtime: 'automatic' } },
  define: {
    __VUE_OPTIONS_API__: 'true',
    __VUE_PROD_DEVTOOLS__: 'false',
    __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
  },
  // Listed, so that Vite does not find one late and reload the page.
  optimizeDeps: {
    include: [
      'react',
      'react/jsx-dev-runtime',
      'react-dom',
      'react-dom/client',
      'vue',
      'vitest-browser-react',
      'vitest-browser-vue',
      '@testing-library/react',
    ],
  },
  test: {
    name: 'browser',
    include: ['{leaks,ordinary,kinds,outside,api}/*.test.{js,jsx}'],
    browser: { ...browser, commands, ...JSON.parse(process.env.BROWSER_SETTINGS ?? '{}') },
  },
};

class ByName extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => a.moduleId.localeCompare(b.moduleId));
  }
}

export default {
  plugins,
  test: {
    sequence: { sequencer: ByName },
    projects: [inBrowser, { test: { name: 'node', include: ['node.test.js'] } }],
  },
};
