import { join } from 'node:path';
import { hashOf, plainText } from '@leaktight/model';
import { writeNoticeOnce } from '@leaktight/platform';
import { APPEND, errorCode, errorMessage, writeText } from '../options/disk.ts';
import { type Entry, FINDINGS_VERSION, type StartEntry } from './entries.ts';
import { openRunFolder } from './run-folder.ts';
import { currentRun } from './run-identity.ts';

const now = Date.now;
const { stringify } = JSON;

export type JournalHeading = Pick<StartEntry, 'runner' | 'project' | 'file' | 'shard'>;

/** One test file's findings on disk. It only appends whole lines, so a killed worker leaves all it has flushed. */
export class Journal {
  readonly #start: StartEntry;
  readonly #output: string;
  readonly #name: string;
  #pending = '';
  #path: string | undefined;
  #failed = false;

  /** A journal replaces the one with the same `key` in this run, as a rerun in watch mode must. */
  constructor(output: string, heading: JournalHeading, key: unknown[]) {
    const shard = heading.shard ?? currentRun().shard;
    this.#start = { type: 'start', version: FINDINGS_VERSION, ...heading, shard, startedAt: now() };
    this.#output = output;
    this.#name = hashOf(key);
  }

  add(entry: Entry): void {
    if (!this.#failed) this.#pending += `${stringify(entry)}\n`;
  }

  /** A path in the run's folder, which a later run clears. */
  pathFor(ending: string): string {
    return join(openRunFolder(this.#output, { ...currentRun(), shard: this.#start.shard }), this.#name + ending);
  }

  flush(): void {
    if (this.#failed || (this.#path !== undefined && this.#pending === '')) return;
    try {
      if (this.#path === undefined || !this.#appendTo(this.#path)) {
        this.#path = this.pathFor('.jsonl');
        writeText(this.#path, `${stringify(this.#start)}\n${this.#pending}`, 'w');
      }
    } catch (error) {
      this.#failed = true;
      const problem = `findings are not saved, because ${plainText(this.#output)} cannot be written`;
      writeNoticeOnce(problem, `${problem}: ${plainText(errorMessage(error))}`);
    }
    this.#pending = '';
  }

  /** False when a test or a clean-up script has removed the folder. */
  #appendTo(path: string): boolean {
    try {
      writeText(path, this.#pending, APPEND);
      return true;
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return false;
      throw error;
    }
  }
}
