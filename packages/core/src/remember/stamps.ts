import type { BigIntStats } from 'node:fs';
import { readBytes, readdirSync, statSync } from '@leaktight/options';
import { fs } from '@leaktight/platform';
import { digestOf, digestOfBytes } from './digest.ts';
import { type Input, partsOf } from './input.ts';

/** A larger file would take more than a few milliseconds to read. */
const LARGEST_READ_BYTES = 4_000_000;
/** The system dates files by a coarser clock than that of `Date.now()`. */
const CLOCK_SLACK_MS = 20;

export const isInstalled = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

/** What cannot be looked at is as good as missing, for the tests too. */
function attempt<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** A stamp is a text that tells one state of an input from another. Each input is looked at once. */
export class Stamps {
  readonly #stats = new Map<string, BigIntStats | undefined>();
  readonly #contents = new Map<string, Buffer | undefined>();
  readonly #stamps = new Map<Input, string>();

  isFile(path: string): boolean {
    return this.#statsOf(path)?.isFile() ?? false;
  }

  /** A pipe, a socket or a device, whose state says nothing of what a read gives. */
  isStream(path: string): boolean {
    const stats = this.#statsOf(path);
    return stats !== undefined && !stats.isFile() && !stats.isDirectory();
  }

  hasChangedSince(path: string, timeMs: number): boolean {
    return this.isFile(path) && Number(this.#statsOf(path)?.ctimeMs) >= timeMs - CLOCK_SLACK_MS;
  }

  /** The file's contents. Undefined for a dependency's file, and for a very large one. */
  contentOf(path: string): Buffer | undefined {
    if (isInstalled(path) || !this.isFile(path) || Number(this.#statsOf(path)?.size) > LARGEST_READ_BYTES) return;
    if (!this.#contents.has(path))
      this.#contents.set(
        path,
        attempt(() => readBytes(path)),
      );
    return this.#contents.get(path);
  }

  of(input: Input): string {
    if (!this.#stamps.has(input)) this.#stamps.set(input, this.#stampOf(input));
    return this.#stamps.get(input) as string;
  }

  #stampOf(input: Input): string {
    const { path, use } = partsOf(input);
    const stats = this.#statsOf(path);
    if (use === 'read') {
      // The project's files go by content, so that switching branches and back costs nothing.
      const content = this.contentOf(path);
      return content ? digestOfBytes(content) : stats?.isFile() ? `${stats.size} ${stats.ctimeNs}` : `${stats?.mode}`;
    }
    if (use === 'list') {
      const entries = attempt(() => readdirSync(path, { withFileTypes: true }));
      return digestOf(entries?.map((entry) => `${entry.name} ${entry.isFile()} ${entry.isDirectory()}`).sort());
    }
    const isLink = attempt(() => fs.lstatSync(path, { bigint: true, throwIfNoEntry: false }))?.isSymbolicLink();
    const presence = `${stats?.mode} ${isLink && attempt(() => fs.realpathSync(path))}`;
    // Ignore a folder's size and times. They change with every file that is made in it, and
    // `realpathSync` stats every parent folder.
    return use === 'stat' && stats?.isFile() ? `${presence} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}` : presence;
  }

  #statsOf(path: string): BigIntStats | undefined {
    if (!this.#stats.has(path))
      this.#stats.set(
        path,
        attempt(() => statSync(path, { bigint: true, throwIfNoEntry: false })),
      );
    return this.#stats.get(path);
  }
}
