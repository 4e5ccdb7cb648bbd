import nodeFs, { type BigIntStats } from 'node:fs';
import { host } from './host.ts';
import { onRealDisk } from './real-disk.ts';

// Saved at load: tests may share this realm, and fake or spy on any of these.

const FILE_FUNCTIONS = [
  'closeSync',
  'existsSync',
  'lstatSync',
  'mkdirSync',
  'openSync',
  'readdirSync',
  'readFileSync',
  'readSync',
  'realpathSync',
  'renameSync',
  'rmdirSync',
  'rmSync',
  'statSync',
  'unlinkSync',
  'writeFileSync',
  'writeSync',
] as const;

/** The checker's own file work: no mock diverts it, and it is never taken for a test's. */
export const fs = Object.fromEntries(
  FILE_FUNCTIONS.map((name) => {
    const saved = nodeFs[name];
    return [name, (...args: unknown[]) => host.untracked(() => onRealDisk(() => Reflect.apply(saved, nodeFs, args)))];
  }),
) as Pick<typeof nodeFs, (typeof FILE_FUNCTIONS)[number]>;

const { fstatSync } = nodeFs;

/**
 * A stat without `bigint` writes to a buffer that Node shares. If that describes a pipe, Node's
 * next `realpathSync` stops following links.
 */
export const statOfDescriptor = (descriptor: number): BigIntStats =>
  onRealDisk(() => fstatSync(descriptor, { bigint: true }));

export const kill = process.kill.bind(process);
export const RealDate = Date;
export const now: () => number = Date.now;

let neverNotified: Int32Array | undefined;

export function sleepSync(milliseconds: number): void {
  neverNotified ??= new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(neverNotified, 0, 0, milliseconds);
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
