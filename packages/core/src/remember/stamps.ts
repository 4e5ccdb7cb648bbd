import type { BigIntStats } from 'node:fs';
import { readBytes, statSync } from '@leaktight/options';
import { digestOfBytes } from './digest.ts';

/** A larger file would take more than a few milliseconds to read. */
const LARGEST_READ_BYTES = 4_000_000;
/** The system dates files by a coarser clock than that of `Date.now()`. */
const CLOCK_SLACK_MS = 20;

export const isInstalled = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

function statsOf(path: string): BigIntStats | undefined {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

/** Tells one state of a file from another, and looks at each file once. */
export class Stamps {
  readonly #stats = new Map<string, BigIntStats | undefined>();
  readonly #stamps = new Map<string, string>();

  isFile(path: string): boolean {
    return this.#statsOf(path) !== undefined;
  }

  hasChangedSince(path: string, timeMs: number): boolean {
    return Number(this.#statsOf(path)?.ctimeMs ?? 0) >= timeMs - CLOCK_SLACK_MS;
  }

  /** The project's files go by content, so that switching branches and back costs nothing. */
  of(path: string): string {
    let stamp = this.#stamps.get(path);
    if (stamp !== undefined) return stamp;
    const stats = this.#statsOf(path);
    if (!stats) stamp = '';
    else if (isInstalled(path) || stats.size > LARGEST_READ_BYTES) stamp = `${stats.size} ${stats.ctimeNs}`;
    else stamp = contentOf(path);
    this.#stamps.set(path, stamp);
    return stamp;
  }

  #statsOf(path: string): BigIntStats | undefined {
    if (!this.#stats.has(path)) this.#stats.set(path, statsOf(path));
    return this.#stats.get(path);
  }
}

function contentOf(path: string): string {
  try {
    return digestOfBytes(readBytes(path));
  } catch {
    return 'unreadable';
  }
}
