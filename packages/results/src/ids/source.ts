import { resolve } from 'node:path';
import { projectRoot, readTextFile } from '@leaktight/options';

const LIMIT_MIB = 8;

/** `file` is as in a frame. Generated and virtual modules have no source on disk, and give an empty text. */
export function sourceOf(file: string): string {
  try {
    return readTextFile(resolve(projectRoot(), file.replaceAll('\\', '/')), LIMIT_MIB);
  } catch {
    return '';
  }
}
