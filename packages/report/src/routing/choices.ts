import type { Level } from '@leaktight/model';
import { callerFiles } from '@leaktight/platform';
import { type EndedFile, wasCalledFrom } from './ended-file.ts';

/** What a setter was given for each level, and by whom, so that a test file's choices can end with it. */
export class Choices<Value> {
  #made: { level: Level; value: Value | undefined; callers: string[] }[] = [];

  get(level: Level): Value | undefined {
    return this.#made.findLast((choice) => choice.level === level)?.value;
  }

  set(level: Level, value: Value | undefined): void {
    const callers = callerFiles();
    const others = this.#made.filter((choice) => choice.level !== level || choice.callers.join() !== callers.join());
    this.#made = [...others, { level, value, callers }];
  }

  forget(ended: EndedFile): void {
    // Every module of a sandbox runs again for the next file, which may belong to another project.
    const wasSandboxed = ended.realm !== undefined && ended.realm !== globalThis;
    this.#made = wasSandboxed ? [] : this.#made.filter(({ callers }) => !wasCalledFrom(ended, callers));
  }
}
