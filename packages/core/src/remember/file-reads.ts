import { resolve, sep } from 'node:path';
import { callersFrames, isRunnerReading, type OnInput, type Use } from '@leaktight/guard';
import { projectRoot } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import { type Input, inputOf, partsOf } from './input.ts';
import { isInstalled, Stamps } from './stamps.ts';

const CODE = /\.([cm]?[jt]sx?|json|node|wasm)$/;
const TOOLS_CACHE = /[\\/]node_modules[\\/]\.cache[\\/]/;
/** These look like files, and hold the state of the machine. */
const MACHINE_STATE = /^\/(proc|sys)\//;
const NULL_DEVICE = '/dev/null';

/** What one test file's real run learnt from the disk, and whether it learnt anything in a way that cannot be checked. */
export class FileReads {
  /** The inputs of the tests and of what they call: fixtures, templates, flags, listings. */
  readonly byTests = new Set<Input>();
  /**
   * The runner's inputs and the dependencies' own files. Which of them are seen depends on what the
   * runner has cached.
   */
  readonly byTools: Set<Input>;
  /** The first input that no later run can compare, such as a command's output. */
  unseen: string | undefined;
  /**
   * The stamp of each input at its first use, to notice a change during the run. A file that was
   * read needs none, as its change time shows that.
   */
  readonly #firstStamps = new Map<Input, string>();

  constructor(earlier?: FileReads) {
    this.byTools = new Set(earlier?.byTools);
  }

  readonly note: OnInput = (what, use = 'read') => {
    if (this.unseen !== undefined) return;
    if (use !== 'unseen') this.#notePath(resolve(what), use);
    else if (callersFrames()) this.unseen = what;
  };

  /** Whether something that the tests looked at is no longer as they found it. */
  hasChanged(stamps: Stamps, sinceMs: number): boolean {
    return [...this.byTests].some((input) => {
      const first = this.#firstStamps.get(input);
      if (first !== undefined) return first !== stamps.of(input);
      return !stamps.isFile(input) || stamps.hasChangedSince(input, sinceMs);
    });
  }

  #notePath(path: string, use: Exclude<Use, 'unseen'>): void {
    const input = inputOf(path, use);
    if (this.byTests.has(input) || path === NULL_DEVICE) return;
    if (isInstalled(path) && !TOOLS_CACHE.test(path)) {
      // Skip stats: resolving a package takes many of them, and the lock file covers what they
      // would show.
      if (use !== 'stat') this.byTools.add(input);
    } else if (!isRunnerReading()) untracked(() => this.#noteTestsInput(input));
    else if (!TOOLS_CACHE.test(path) && (CODE.test(path) || path.startsWith(projectRoot() + sep))) {
      this.byTools.add(use === 'stat' ? inputOf(path, 'exists') : input);
    }
  }

  #noteTestsInput(input: Input): void {
    const { path, use } = partsOf(input);
    const stamps = new Stamps();
    if (MACHINE_STATE.test(path) || (use === 'read' && stamps.isStream(path))) this.unseen = `reading ${path}`;
    if (use !== 'read' || !stamps.isFile(path)) this.#firstStamps.set(input, stamps.of(input));
    this.byTests.add(input);
  }
}
