import { join } from 'node:path';
import { whoseCode } from '@leaktight/known';
import { hashOf, type Observation } from '@leaktight/model';
import { readBytes, readdirSync, writeText } from '@leaktight/options';
import { maskLeak } from '@leaktight/platform';
import type { HolderEvidence } from '@leaktight/rule';
import { partsOfCause } from '../keeping/cause-key.ts';

/** What the experiments, and perhaps a snapshot, showed of one cause. */
export interface ProvedCause {
  cause: string;
  /** The test on which it was measured. */
  testName: string;
  experiments: HolderEvidence['experiments'];
  broken?: 'limit' | 'expiry' | undefined;
  /** Where a snapshot was taken. */
  observation?: Observation | undefined;
  /** The snapshot showed that the growth is no test's leak. */
  isCleared?: boolean;
}

const PREFIX = 'cause-';

/** The causes that this file has proved, and those of the other files and workers of the run. */
export class ProvedCauses {
  readonly #folder: string | undefined;
  readonly #causes = new Map<string, ProvedCause>();
  readonly #read = new Set<string>();

  constructor(folder: string | undefined) {
    this.#folder = folder;
  }

  all(): ReadonlyMap<string, ProvedCause> {
    this.#sharing((folder) => {
      for (const name of readdirSync(folder).filter((one) => one.startsWith(PREFIX) && !this.#read.has(one))) {
        this.#sharing(() => {
          const proved: ProvedCause = JSON.parse(readBytes(join(folder, name)).toString());
          this.#read.add(name);
          if (!this.#causes.has(proved.cause)) this.#causes.set(proved.cause, proved);
        });
      }
    });
    return this.#causes;
  }

  add(proved: ProvedCause): void {
    this.#causes.set(proved.cause, proved);
    // A holder in a test file's own variable is another one in the next file.
    if (whoseCode(proved.observation?.path?.root ?? partsOfCause(proved.cause).file).whose === 'test') return;
    const stored = { ...proved, observation: proved.observation && maskLeak(proved.observation) };
    this.#sharing((folder) => writeText(join(folder, PREFIX + hashOf([proved.cause])), JSON.stringify(stored), 'wx'));
  }

  #sharing(work: (folder: string) => void): void {
    try {
      if (this.#folder !== undefined) work(this.#folder);
    } catch {
      // Another worker was first, or is still writing. A cause that is not shared is only proved again.
    }
  }
}
