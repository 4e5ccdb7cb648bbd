import { playwright } from '@vitest/browser-playwright';
import leaktight from 'leaktight/vitest/plugin';

const args = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
  '--disable-quic',
];

/** With PLAIN set, the same tests run without the checker. */
export const plugins = process.env.PLAIN ? [] : [leaktight(JSON.parse(process.env.OPTIONS ?? '{}'))];

export const browser = {
  enabled: true,
  headless: true,
  provider: playwright({ launchOptions: { executablePath: process.env.CHROMIUM_PATH, args } }),
  instances: [{ browser: 'chromium' }],
};
