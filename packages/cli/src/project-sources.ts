import { readFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { maskLines } from '@leaktight/platform';
import type { SourceReader } from '@leaktight/report';

const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro|coffee)$/;
const MAX_BYTES = 5_000_000;

export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== '..' && !isAbsolute(steps);
}

function readLines(root: string, file: string): string[] | undefined {
  try {
    const path = realpathSync(resolve(root, file));
    if (!isInside(realpathSync(root), path) || !SOURCE_FILE.test(path)) return undefined;
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_BYTES) return undefined;
    const text = readFileSync(path, 'utf8').replace(/^\ufeff/, '');
    return maskLines(text.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/));
  } catch {
    // The report is often made on a machine that lacks the file. The frame's place is still shown.
    return undefined;
  }
}

/**
 * Findings can come from other machines and the page gets passed around, so only source files
 * inside the project are read, wherever a frame or a symbolic link points.
 */
export function projectSources(root: string): SourceReader {
  const read = new Map<string, string[] | undefined>();
  return (file) => {
    if (!read.has(file)) read.set(file, readLines(root, file));
    return read.get(file);
  };
}
