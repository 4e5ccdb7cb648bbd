import { isProjectsCode } from '@leaktight/known';
import { now } from '@leaktight/platform';
import type { FileDescription } from '../running/file-description.ts';
import { FileReads } from './file-reads.ts';
import { type Input, partsOf } from './input.ts';
import { takeSetUpReads } from './set-up-reads.ts';
import { projectCodeOfWorker, settingsFiles } from './settings-files.ts';
import type { Stamps } from './stamps.ts';

/** A vm pool runs many files in one thread, which reads a dependency's file only for the first. */
let readsOfEarlierFile: FileReads | undefined;

/** What one test file's verdicts rest on. */
export class FileInputs {
  readonly reads: FileReads;
  readonly #since: number;

  constructor(private readonly description: FileDescription) {
    const setUp = takeSetUpReads();
    this.#since = setUp?.since ?? now();
    this.reads = setUp?.reads ?? new FileReads(description.runner === 'jest' ? undefined : readsOfEarlierFile);
    readsOfEarlierFile = this.reads;
    // In a shared worker, any earlier file may have left state that affects this one.
    if (!description.isolated) this.reads.unseen ??= 'a worker that is shared with other files';
    else if (!setUp && this.#hasProjectCodeRun()) this.reads.unseen ??= 'code that ran before the checker';
  }

  /**
   * The inputs that every run of the file uses, so that a new one among them is a change. Undefined when some cannot
   * be seen, or when one changed during the run and may differ from what the tests found.
   */
  used(stamps: Stamps): Input[] | undefined {
    const { file, root, loadedModules, runnerConfig } = this.description;
    if (this.reads.unseen !== undefined || this.reads.hasChanged(stamps, this.#since)) return undefined;
    const modules = loadedModules?.();
    if (!modules?.some((path) => samePath(path, file))) return undefined;
    const loaded = [...modules, ...settingsFiles(root, runnerConfig)].filter((path) => stamps.isFile(path));
    if (loaded.some((path) => stamps.hasChangedSince(path, this.#since))) return undefined;
    return [...loaded, ...this.reads.byTests];
  }

  /**
   * The inputs that are seen only in some runs, depending on the tools' caches. A file that changed
   * during the run is a tool's own output, and is left out.
   */
  mayBeUsed(stamps: Stamps): Input[] {
    const inputs = [...this.reads.byTools, ...projectCodeOfWorker()];
    return inputs.filter((input) => !stamps.hasChangedSince(partsOf(input).path, this.#since));
  }

  /**
   * Whether any of the project's code ran before the checker, such as a custom environment or an
   * earlier setup file.
   */
  #hasProjectCodeRun(): boolean {
    const { file, loadedModules } = this.description;
    return loadedModules?.()?.some((path) => isProjectsCode(path) && !samePath(path, file)) ?? false;
  }
}

const samePath = (a: string, b: string): boolean => a.replaceAll('\\', '/') === b.replaceAll('\\', '/');
