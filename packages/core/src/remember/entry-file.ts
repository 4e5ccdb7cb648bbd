import { basename, dirname, join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { groupBy } from '@leaktight/model';
import { mkdirSync, readBytes, unlinkSync, writeText } from '@leaktight/options';
import { fs } from '@leaktight/platform';
import { digestOf } from './digest.ts';
import type { Stamps } from './stamps.ts';

export interface Entry<Verdicts> {
  inputs: string[];
  verdicts: Verdicts;
}

/**
 * One test file's verdicts on disk. They are stored with a seal: a digest of the verdicts, the key
 * and the state of every input. So an entry that is stale, damaged or from another version is read
 * as missing.
 */
export class EntryFile<Verdicts> {
  constructor(
    private readonly path: string,
    private readonly key: string,
  ) {}

  read(stamps: Stamps): Entry<Verdicts> | undefined {
    try {
      const { seal, folders, verdicts } = JSON.parse(readBytes(this.path).toString());
      const inputs = Object.entries<string[]>(folders).flatMap(([folder, names]) =>
        names.map((name) => join(folder, name)),
      );
      return seal === this.#sealOf({ inputs, verdicts }, stamps) ? { inputs, verdicts } : undefined;
    } catch {
      return undefined;
    }
  }

  /** The entry only saves time, so a folder that cannot be written is no error. */
  write(entry: Entry<Verdicts>, stamps: Stamps): void {
    const byFolder = [...groupBy(entry.inputs, dirname)];
    const folders = Object.fromEntries(byFolder.map(([folder, paths]) => [folder, paths.map((one) => basename(one))]));
    const text = JSON.stringify({ seal: this.#sealOf(entry, stamps), verdicts: entry.verdicts, folders });
    const partial = `${this.path}.${process.pid}-${threadId}`;
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeText(partial, text, 'w');
      fs.renameSync(partial, this.path);
    } catch {
      removeQuietly(partial);
    }
  }

  #sealOf({ inputs, verdicts }: Entry<Verdicts>, stamps: Stamps): string {
    const states = inputs.toSorted().map((path) => `${path} ${stamps.of(path)}`);
    return digestOf([this.key, JSON.stringify(verdicts), states.join('\n')]);
  }
}

function removeQuietly(path: string): void {
  try {
    unlinkSync(path);
  } catch {
    // The file was never created.
  }
}
