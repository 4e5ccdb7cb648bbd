import { isRunnerReading } from '@leaktight/guard';
import type { FileDescription } from '../running/file-description.ts';
import { isInstalled } from './stamps.ts';

const CODE = /\.([cm]?[jt]sx?|json|node|wasm)$/;
/** The state of the machine, what tools cache, and the source maps that printing a stack reads. */
const NO_INPUT = /^\/(proc|sys|dev)\/|[\\/]node_modules[\\/]\.cache[\\/]|\.map$/;

let earlier: FileReads | undefined;

/** The files that were opened for reading during one test file's real run. */
export class FileReads {
  /** By the tests and what they call: fixtures, templates, settings. */
  readonly data: Set<string>;
  /** Modules that the runner may not list, such as those inside an ES package, and the files of dependencies. */
  readonly code: Set<string>;
  readonly #others = new Set<string>();

  constructor({ isolated, runner }: FileDescription) {
    // What an earlier file of this thread read may not be read again. Only Jest loads everything anew.
    this.data = new Set(isolated ? [] : earlier?.data);
    this.code = new Set(runner === 'jest' ? [] : earlier?.code);
    earlier = this;
  }

  readonly note = (path: string): void => {
    if (this.data.has(path) || this.#others.has(path) || NO_INPUT.test(path)) return;
    if (isInstalled(path)) this.code.add(path);
    else if (!isRunnerReading()) this.data.add(path);
    else (CODE.test(path) ? this.code : this.#others).add(path);
  };
}
