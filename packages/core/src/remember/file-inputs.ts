import { performance } from 'node:perf_hooks';
import { now } from '@leaktight/platform';
import type { FileDescription } from '../running/file-description.ts';
import { FileReads } from './file-reads.ts';
import { projectCodeOfWorker, settingsFiles } from './settings-files.ts';
import type { Stamps } from './stamps.ts';

/** The files that one test file's verdicts rest on. */
export class FileInputs {
  readonly reads: FileReads;
  readonly #since: number;

  constructor(private readonly description: FileDescription) {
    this.reads = new FileReads(description);
    this.#since = description.isolated ? now() : performance.timeOrigin;
  }

  /**
   * Those that every run of the file uses, so that a new one among them is a change. Undefined when they cannot be
   * known, or when one was edited during the run and may differ from what was loaded.
   */
  used(stamps: Stamps): string[] | undefined {
    const { file, root, loadedModules, runnerConfig } = this.description;
    const modules = loadedModules?.();
    if (!modules?.some((path) => samePath(path, file))) return undefined;
    const loaded = [...modules, ...settingsFiles(root, runnerConfig)].filter((path) => stamps.isFile(path));
    if (loaded.some((path) => stamps.hasChangedSince(path, this.#since))) return undefined;
    return [...loaded, ...this.#older(this.reads.data, stamps)];
  }

  /** Those that show only in some runs, by what the worker did before and by what the runner has cached. */
  mayBeUsed(stamps: Stamps): string[] {
    return this.#older([...this.reads.code, ...projectCodeOfWorker()], stamps);
  }

  /** A file that is newer than the run is the tests' own output. */
  #older(paths: Iterable<string>, stamps: Stamps): string[] {
    return [...paths].filter((path) => stamps.isFile(path) && !stamps.hasChangedSince(path, this.#since));
  }
}

const samePath = (a: string, b: string): boolean => a.replaceAll('\\', '/') === b.replaceAll('\\', '/');
