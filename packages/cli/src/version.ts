import { createRequire } from 'node:module';

/** The command is bundled into `dist`, one folder below the manifest. */
export const ownVersion = (): string => createRequire(import.meta.url)('../package.json').version;
