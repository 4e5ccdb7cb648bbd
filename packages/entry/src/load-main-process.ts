import { createRequire } from 'node:module';
import type * as MainProcess from './main-process.ts';

/** The path of another file of this package's build. */
export const ownFile = (name: string): string => createRequire(import.meta.url).resolve(`./${name}`);

export const loadMainProcess = (): typeof MainProcess => createRequire(import.meta.url)('./main-process.cjs');
