import fs from 'node:fs';
import { dirname } from 'node:path';
import v8 from 'node:v8';
import { checkIdsKept } from '../ids/marks.ts';
import { isTracking, noteIdsGiven, stopTracking } from '../ids/tracking.ts';
import type { HeapGraph } from './graph.ts';
import { cacheLineEnds } from './line-ends.ts';
import { SnapshotParser } from './parser.ts';

// Saved at load, before a test can spy on them.
const { closeSync, mkdirSync, openSync, writeSync } = fs;
const { getHeapSnapshot } = v8;

const discard = (): boolean => true;

function streamSnapshot(onChunk: (chunk: Buffer) => void): void {
  cacheLineEnds();
  noteIdsGiven();
  const stream = getHeapSnapshot({ exposeNumericValues: true });
  // The first read pushes the whole snapshot at once. Taking the chunks here keeps the stream from buffering it.
  stream.push = (chunk: Buffer | null) => {
    if (chunk) onChunk(chunk);
    return true;
  };
  stream.read();
  // The stream lives until the next tick, and must not keep the parser into a later snapshot.
  stream.push = discard;
  stream.destroy();
}

function openCopy(path: string): number {
  mkdirSync(dirname(path), { recursive: true });
  return openSync(path, 'w');
}

export interface SnapshotOptions {
  /** Also writes it to a file that Chrome DevTools opens. */
  keepAs?: string;
  /** `forgetObjectIds` will follow, so the marking need not be paused. That saves a quarter of the time. */
  idsWillBeForgotten?: boolean;
}

/** Collects garbage and reads this thread's heap. */
export function takeSnapshot(options: SnapshotOptions = {}): HeapGraph {
  checkIdsKept();
  const copy = options.keepAs === undefined ? undefined : openCopy(options.keepAs);
  const parser = new SnapshotParser();
  let failure: { error: unknown } | undefined;
  // Called from native code, where a throw would be an uncaught exception.
  const onChunk = (chunk: Buffer) => {
    if (failure) return;
    try {
      for (let at = 0; copy !== undefined && at < chunk.length; ) at += writeSync(copy, chunk, at);
      parser.write(chunk);
    } catch (error) {
      failure = { error };
    }
  };
  try {
    // Ending the tracking costs a snapshot anyway, so use that one.
    if (isTracking() && !options.idsWillBeForgotten) stopTracking(onChunk);
    else streamSnapshot(onChunk);
  } finally {
    if (copy !== undefined) closeSync(copy);
  }
  if (failure) throw failure.error;
  return parser.end({ isOfThisThread: true });
}
