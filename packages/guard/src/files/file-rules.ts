import { constants } from 'node:fs';
import { dirname } from 'node:path';
import { describeDescriptor, exists, linkTargetsIn, placeOf } from './places.ts';
import { isDirectlyInTemp, type Scratch } from './scratch.ts';

/**
 * Describes what a call of the binding would change outside the process. Returns undefined if it
 * would change nothing, as when it can only fail.
 */
export type FileRule = (args: unknown[], scratch: Scratch) => string | undefined;

const { O_APPEND, O_CREAT, O_EXCL, O_RDWR, O_TRUNC, O_WRONLY } = constants;
const WRITING_FLAGS = O_APPEND | O_CREAT | O_RDWR | O_TRUNC | O_WRONLY;
const NULL_DEVICE = /^(\/dev\/null|\\\\\.\\nul)$/i;

export const opensToWrite = (flags: unknown): boolean => ((flags as number) & WRITING_FLAGS) !== 0;

function changing(verb: string, place: string, scratch: Scratch): string | undefined {
  return scratch.owns(place) || !exists(place) ? undefined : `${verb} ${place}`;
}

/** The rule for a call that creates the path, or replaces what is there. */
function putting(verb: string, place: string, scratch: Scratch, makesParents = false): string | undefined {
  if (scratch.owns(place) || NULL_DEVICE.test(place)) return undefined;
  if (!makesParents && !exists(dirname(place))) return undefined;
  return scratch.claim(place) ? undefined : `${verb} ${place}`;
}

/** The rule for a call that creates the path only if nothing is there. */
export function making(path: unknown, scratch: Scratch, makesParents = false): string | undefined {
  const place = placeOf(path, 'itself');
  return exists(place) ? undefined : putting('creating', place, scratch, makesParents);
}

function throughDescriptor(verb: string, descriptor: unknown, scratch: Scratch): string | undefined {
  return scratch.ownsDescriptor(descriptor as number)
    ? undefined
    : `${verb} ${describeDescriptor(descriptor as number)}`;
}

function opening(path: unknown, flags: unknown, scratch: Scratch): string | undefined {
  if (typeof path === 'number' || !opensToWrite(flags)) return undefined;
  if (!((flags as number) & O_CREAT)) return changing('writing', placeOf(path, 'followed'), scratch);
  return (flags as number) & O_EXCL ? making(path, scratch) : putting('writing', placeOf(path, 'followed'), scratch);
}

function removing(verb: string, path: unknown, scratch: Scratch): string | undefined {
  const place = placeOf(path, 'itself');
  scratch.mayGo(place);
  return changing(verb, place, scratch);
}

const open: FileRule = ([path, flags], scratch) => opening(path, flags, scratch);
const write: FileRule = ([descriptor], scratch) => throughDescriptor('writing', descriptor, scratch);
const remove: FileRule = ([path], scratch) => removing('deleting', path, scratch);
const change: FileRule = ([path], scratch) => changing('changing', placeOf(path, 'followed'), scratch);
const changeLink: FileRule = ([path], scratch) => changing('changing', placeOf(path, 'itself'), scratch);
const changeOpen: FileRule = ([descriptor], scratch) => throughDescriptor('changing', descriptor, scratch);
const copy: FileRule = ([, target], scratch) => putting('writing', placeOf(target, 'followed'), scratch);

export const writeWhole: FileRule = ([path], scratch) => putting('writing', placeOf(path, 'followed'), scratch);

/** The copy runs in native code, and writes through any symbolic link that it finds in the target. */
export const copyFolder: FileRule = ([, target], scratch) => {
  const place = placeOf(target, 'followed');
  const refused = putting('writing', place, scratch, true);
  const exit = refused ? undefined : linkTargetsIn(place).find((linked) => !scratch.owns(linked));
  return refused ?? (exit && `writing ${exit}`);
};

/** Each function of the binding that can change something. The newer ones are missing in older versions of Node. */
export const FILE_RULES: Record<string, FileRule> = {
  open,
  openFileHandle: open,
  readFileUtf8: open,
  writeFileUtf8: (args, scratch) =>
    typeof args[0] === 'number' ? write(args, scratch) : opening(args[0], args[2], scratch),
  writeBuffer: write,
  writeBuffers: write,
  writeString: write,
  ftruncate: write,
  unlink: remove,
  rmdir: remove,
  rmSync: remove,
  chmod: change,
  chown: change,
  utimes: change,
  lchown: changeLink,
  lutimes: changeLink,
  fchmod: changeOpen,
  fchown: changeOpen,
  futimes: changeOpen,
  mkdir: ([path, , recursive], scratch) => making(path, scratch, recursive === true),
  symlink: ([, path], scratch) => making(path, scratch),
  // A hard link lets the file be changed under a second name, so making one counts as changing the
  // file.
  link: ([existing, path], scratch) =>
    changing('linking to', placeOf(existing, 'followed'), scratch) ?? making(path, scratch),
  rename: ([from, to], scratch) =>
    exists(placeOf(from, 'itself'))
      ? (removing('moving', from, scratch) ?? putting('writing', placeOf(to, 'itself'), scratch))
      : undefined,
  mkdtemp: ([prefix], scratch) => {
    const place = placeOf(`${typeof prefix === 'string' ? prefix : Buffer.from(prefix as Uint8Array)}XXXXXX`, 'itself');
    return isDirectlyInTemp(place) ? undefined : putting('creating', place, scratch);
  },
  copyFile: copy,
  // This function removes the target first, so it also changes a target that is a link.
  cpSyncOverrideFile: (args, scratch) => copy(args, scratch) ?? putting('writing', placeOf(args[1], 'itself'), scratch),
  cpSyncCopyDir: copyFolder,
  // Despite its name, this function also creates the target's parent folders.
  cpSyncCheckPaths: ([, target], scratch) => making(dirname(placeOf(target, 'itself')), scratch, true),
};

/**
 * The rest of the binding: the functions that only read, and the classes. `file-jobs.ts` guards the
 * classes that write.
 */
export const OTHER_FUNCTIONS = new Set(
  `access close existsSync fdatasync fstat fsync getFormatOfExtensionlessFile handleToFd internalModuleReadJSON
  internalModuleStat legacyMainResolve lstat read readBuffers readdir readdirRecursive readlink realpath stat statfs
  FileHandle FSReqCallback StatWatcher CpDirJob ReadFileJob WriteFileJob`.split(/\s+/),
);
