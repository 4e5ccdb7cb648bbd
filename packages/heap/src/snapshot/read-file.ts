import fs from 'node:fs';
import { SnapshotFormatError } from './errors.ts';
import type { HeapGraph } from './graph.ts';
import { SnapshotParser } from './parser.ts';

// Saved at load, before a test can spy on them.
const { closeSync, fstatSync, openSync, readSync } = fs;

const CHUNK_BYTES = 1 << 20;

export function readSnapshotFile(path: string): HeapGraph {
  const descriptor = openSync(path, 'r');
  try {
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new SnapshotFormatError('it is a folder');
    const parser = new SnapshotParser(stats.isFile() ? stats.size : undefined);
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    for (let length = readSync(descriptor, chunk); length > 0; length = readSync(descriptor, chunk)) {
      parser.write(chunk.subarray(0, length));
    }
    return parser.end();
  } catch (error) {
    if (!(error instanceof SnapshotFormatError)) throw error;
    throw new SnapshotFormatError(`${path} cannot be read as a heap snapshot: ${error.message}`);
  } finally {
    closeSync(descriptor);
  }
}
