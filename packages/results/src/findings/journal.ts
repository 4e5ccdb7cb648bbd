import { dirname, join } from 'node:path';
import { hashOf, plainText } from '@leaktight/model';
import { APPEND, errorMessage, existsSync, project, writeText } from '@leaktight/options';
import { errorCode, maskTitle, now, writeNoticeOnce } from '@leaktight/platform';
import { type Entry, FINDINGS_VERSION, type StartEntry } from './entries.ts';
import { openRunFolder } from './replace-results.ts';
import { makeRunFolder, setMark, standInFor } from './run-folder.ts';
import { currentRun } from './run-identity.ts';
import { noteRerun, sharedFolderIn } from './shared-by-run.ts';

const { stringify } = JSON;

export type JournalHeading = Pick<StartEntry, 'runner' | 'project' | 'file' | 'shard'>;

function withMaskedNames(entry: Entry): Entry {
  return 'subject' in entry
    ? { ...entry, subject: { ...entry.subject, names: entry.subject.names.map(maskTitle) } }
    : entry;
}

/** One test file's findings on disk. It only appends whole lines, so a killed worker leaves all it has flushed. */
export class Journal {
  readonly #start: StartEntry;
  readonly #output: string;
  readonly #name: string;
  #pending = '';
  #path: string | undefined;
  #failed = false;

  /** A journal replaces the one with the same `key` in this run, which is what a rerun in watch mode needs. */
  constructor(output: string, heading: JournalHeading, key: unknown[]) {
    const shard = heading.shard ?? currentRun().shard;
    const root = project().runnerRoot || undefined;
    this.#start = { type: 'start', version: FINDINGS_VERSION, ...heading, root, shard, startedAt: now() };
    this.#output = output;
    this.#name = hashOf(key);
  }

  add(entry: Entry): void {
    if (!this.#failed) this.#pending += `${stringify(withMaskedNames(entry))}\n`;
  }

  /** A path in the run's folder, which a later run clears. */
  pathFor(ending: string): string {
    return join(this.#openFolder(), this.#name + ending);
  }

  sharedFolder(): string | undefined {
    try {
      return sharedFolderIn(this.#openFolder());
    } catch {
      // Sharing only saves time, and `flush` reports a disk that refuses.
      return undefined;
    }
  }

  /**
   * True for the first worker of this run that asks about this fact. If the workers have no folder
   * to share, it is true for all.
   */
  isFirstInRun(...fact: string[]): boolean {
    const folder = this.sharedFolder();
    try {
      return folder === undefined || setMark(folder, ...fact);
    } catch {
      return true;
    }
  }

  /** Prints it unless another worker of this run has. */
  mentionOnce(notice: string): void {
    try {
      if (!setMark(this.#openFolder(), 'mentioned', notice)) return;
    } catch {
      // The mark cannot be set. It is better that each worker prints the notice than that none does.
    }
    writeNoticeOnce(notice);
  }

  flush(): void {
    if (this.#failed || (this.#path !== undefined && this.#pending === '')) return;
    try {
      if (this.#path === undefined || !this.#appendTo(this.#path)) {
        this.#path = this.pathFor('.jsonl');
        if (existsSync(this.#path)) noteRerun(dirname(this.#path));
        writeText(this.#path, `${stringify(this.#start)}\n${this.#pending}`, 'w');
      }
    } catch (error) {
      this.#failed = true;
      const problem = `findings are not saved, because ${plainText(this.#output)} cannot be written`;
      writeNoticeOnce(problem, `${problem}: ${plainText(errorMessage(error))}`);
      this.#noteLoss(problem);
    }
    this.#pending = '';
  }

  #openFolder(): string {
    return openRunFolder(this.#output, { ...currentRun(), shard: this.#start.shard }, this.#start.root ?? '');
  }

  #noteLoss(message: string): void {
    const entries: Entry[] = [this.#start, { type: 'checker-failed', message }, { type: 'end' }];
    try {
      const folder = makeRunFolder(standInFor(this.#output), { ...currentRun(), shard: this.#start.shard });
      writeText(join(folder, `${this.#name}.jsonl`), `${entries.map((entry) => stringify(entry)).join('\n')}\n`, 'w');
    } catch {
      // The stand-in folder cannot be written either, so only the printed notice tells of the loss.
    }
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
