import { dirname, join, resolve } from 'node:path';
import { terminalText } from '@leaktight/model';
import { host, type ReportTarget } from '../host.ts';
import { errorCode, fs, sleepSync, statOfDescriptor } from '../originals.ts';
import { runnersWriters } from './live-display.ts';
import { acquireLock, sharedFolder } from './lock.ts';

const LOCK_PATIENCE_MS = 10_000;

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += fs.writeSync(descriptor, bytes, written);
    } catch (error) {
      // Node makes pipes non-blocking, so a slow reader shows as this error.
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleepSync(1);
    }
  }
}

function lockStream(device: bigint, inode: bigint): (() => void) | undefined {
  try {
    return acquireLock(join(sharedFolder(), `stream-${device}-${inode}`), LOCK_PATIENCE_MS);
  } catch {
    // With no temporary folder, a report that might be interleaved is better than none.
    return undefined;
  }
}

/** Files and terminals take a write in one piece. Pipes and sockets split long ones, so their writers take turns. */
export function writeToDescriptor(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  const stream = statOfDescriptor(descriptor);
  const release = stream.isFIFO() || stream.isSocket() ? lockStream(stream.dev, stream.ino) : undefined;
  try {
    writeAll(descriptor, bytes);
  } finally {
    release?.();
  }
}

function openToAppend(path: string): number {
  try {
    return fs.openSync(path, 'a');
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    fs.mkdirSync(dirname(path), { recursive: true });
    return fs.openSync(path, 'a');
  }
}

/** Writes synchronously and in one piece. A path is open only for the write, so nothing is left to leak or to flush. */
export function writeWhole(target: ReportTarget, text: string): void {
  host.untracked(() => {
    const given = target === 'stdout' ? 1 : target === 'stderr' ? 2 : target;
    if (typeof given === 'number') {
      const shown = given <= 2 ? terminalText(text) : text;
      const throughRunner = runnersWriters[given];
      return throughRunner ? void throughRunner(shown) : writeToDescriptor(given, shown);
    }
    const descriptor = openToAppend(resolve(host.root(), given));
    try {
      writeToDescriptor(descriptor, text);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
