import fs from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { untracked } from '@leaktight/resources';

// Saved at load, before a test can spy on them.
const { lstatSync, readdirSync, readlinkSync } = fs;
// Untracked, so that the guard's own reads are not recorded as inputs of the test.
const linkTarget = (place: string): string => untracked(() => readlinkSync(place));
const cwd = process.cwd.bind(process);

const MOST_LINKS = 40;
const WINDOWS_LONG_PATH = /^\\\\\?\\(?=[A-Za-z]:)/;

export function entryAt(place: string): fs.BigIntStats | undefined {
  try {
    // A stat without `bigint` writes to a buffer that Node shares. If that describes a socket,
    // Node's next `realpathSync` stops following links.
    return untracked(() => lstatSync(place, { bigint: true, throwIfNoEntry: false }));
  } catch {
    // What cannot be looked at cannot be changed either.
    return undefined;
  }
}

/** A name that is not UTF-8 cannot be looked up as a string, so it is taken to be there. */
export function exists(place: string): boolean {
  return place.includes('\uFFFD') || entryAt(place) !== undefined;
}

function walk(path: string, followsLast: boolean, links: number): string {
  const parent = dirname(path);
  if (parent === path) return path;
  // Resolve the parent before joining, because `..` after a link means the parent of the link's
  // target.
  const place = join(walk(parent, true, links), basename(path));
  const follows = followsLast || path.endsWith(sep);
  if (!follows || links >= MOST_LINKS || !entryAt(place)?.isSymbolicLink()) return place;
  const target = linkTarget(place);
  return walk(isAbsolute(target) ? target : dirname(place) + sep + target, true, links + 1);
}

/** The result is not normalised, because `..` after a link means the parent of the link's target. */
export function absolutePath(path: unknown): string {
  const given = typeof path === 'string' ? path : Buffer.from(path as Uint8Array).toString();
  const text = given.replace(WINDOWS_LONG_PATH, '');
  return isAbsolute(text) ? text : cwd() + sep + text;
}

/**
 * The real path that the system would act on, with links resolved. It need not exist. `lastLink`
 * says whether the call follows a link at the end of the path, or acts on the link itself.
 */
export function placeOf(path: unknown, lastLink: 'followed' | 'itself'): string {
  return walk(absolutePath(path), lastLink === 'followed', 0);
}

/** Where the links beneath a folder lead. */
export function linkTargetsIn(folder: string): string[] {
  if (!entryAt(folder)?.isDirectory()) return [];
  return untracked(() => readdirSync(folder, { withFileTypes: true })).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isSymbolicLink() ? placeOf(path, 'followed') : entry.isDirectory() ? linkTargetsIn(path) : [];
  });
}

/** Names the file behind a descriptor where the system can tell, as Linux can. */
export function describeDescriptor(descriptor: number): string {
  try {
    return `${linkTarget(`/proc/self/fd/${descriptor}`)} through an open descriptor`;
  } catch {
    return `descriptor ${descriptor}`;
  }
}
