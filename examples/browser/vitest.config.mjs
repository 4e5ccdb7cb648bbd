import { playwright } from '@vitest/browser-playwright';
import leaktight from 'leaktight/vitest/plugin';

// Without CHROMIUM_PATH, Playwright starts its own browser: run `npx playwright install chromium` first.
const launchOptions = { executablePath: process.env.CHROMIUM_PATH, args: ['--disable-background-networking'] };

export default {
  plugins: [leaktight()],
  oxc: { jsx: { runtime: 'automatic' } },
  optimizeDeps: { include: ['react/jsx-dev-runtime'] },
  test: {
    browser: {
      enabled: true,
      headless: true,
      provider: playwright({ launchOptions }),
      instances: [{ browser: 'chromium' }],
    },
  },
};
