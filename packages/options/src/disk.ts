import { constants } from 'node:fs';
import { fs } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';

// Node's whole-file functions call back into the exports of node:fs, which tests spy on and mock. So reading and
// writing are built here from the functions that do not.
export const { existsSync, mkdirSync, readdirSync, rmdirSync, statSync, unlinkSync } = fs;
const { closeSync, openSync, readSync, writeSync } = fs;

const CHUNK_BYTES = 16_384;

export const errorMessage = (error: unknown): string => String((error as Error | undefined)?.message ?? error);

function withFile<T>(path: string, flags: string | number, work: (descriptor: number) => T): T {
  return untracked(() => {
    const descriptor = openSync(path, flags);
    try {
      return work(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Stops reading once it has more than `limit` bytes. */
export function readBytes(path: string, limit = Infinity): Buffer {
  return withFile(path, 'r', (descriptor) => {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit; ) {
      const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      const length = readSync(descriptor, chunk, 0, CHUNK_BYTES, null);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return Buffer.concat(chunks);
  });
}

/** Unlike `'a'`, this does not create the file. */
export const APPEND = constants.O_WRONLY | constants.O_APPEND;

export function writeText(path: string, text: string, flags: 'w' | 'wx' | typeof APPEND): void {
  withFile(path, flags, (descriptor) => {
    const bytes = Buffer.from(text);
    for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
  });
}
