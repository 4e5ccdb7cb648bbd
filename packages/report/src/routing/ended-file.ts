import { resolve } from 'node:path';

/** A test file whose run is over. */
export interface EndedFile {
  /** Its absolute path. When that is unknown, every call counts as its own. */
  file?: string;
  /** The global object that its tests saw. */
  realm?: object;
}

export function wasCalledFrom({ file }: EndedFile, callers: string[]): boolean {
  return file === undefined || callers.some((caller) => resolve(caller) === resolve(file));
}
