import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { type Call, patch, untracked } from '@leaktight/resources';
import { bindingOf } from '../bindings.ts';
import { type OnInput, type Use, type Watch, watching } from '../watch.ts';
import { opensToWrite } from './file-rules.ts';
import { absolutePath, placeOf } from './places.ts';

const OPENS = new Set(['open', 'openFileHandle', 'readFileUtf8']);
const COPIES = new Set(['copyFile', 'cpSyncOverrideFile']);

/** The functions of the binding that look at a path without opening it. Older versions of Node lack some. */
const LOOKUPS: Record<string, Use> = {
  access: 'exists',
  existsSync: 'exists',
  readlink: 'exists',
  realpath: 'exists',
  stat: 'stat',
  lstat: 'stat',
  readdir: 'list',
  readdirRecursive: 'unseen',
  statfs: 'unseen',
};

function pathOf(given: unknown): string | undefined {
  if (typeof given === 'string' || ArrayBuffer.isView(given)) return absolutePath(given);
  return given instanceof URL && given.protocol === 'file:' && !given.host ? fileURLToPath(given) : undefined;
}

const tempFolder = tmpdir();

/** The temp folder may be a link, as on macOS, and the scratch knows it by its real path. */
function isScratch(path: string, { scratch }: Watch): boolean {
  return scratch.owns(path.startsWith(tempFolder) ? untracked(() => placeOf(path, 'itself')) : path);
}

/** Descriptors are skipped, as their paths were noted on opening. So are the tests' own files in the temp folder. */
function note(given: unknown, use: Use, watch: Watch | undefined): void {
  const onInput: OnInput | undefined = watch?.onRead;
  if (!watch || !onInput) return;
  const path = pathOf(given);
  if (path !== undefined && !isScratch(path, watch)) onInput(path, use);
}

/** Tells the watch of a path that is about to be read. */
export function noteRead(path: unknown, watch: Watch | undefined = watching()): void {
  note(path, 'read', watch);
}

/** Like `noteRead`, for any call of the binding that the guard has a rule for. */
export function noteIfRead(name: string, [path, flags]: unknown[], watch: Watch): void {
  if (COPIES.has(name) || (OPENS.has(name) && !opensToWrite(flags))) note(path, 'read', watch);
  else if (name === 'cpSyncCopyDir') note(path, 'unseen', watch);
}

function noting(use: Use, defaultPath?: string): (call: Call) => unknown {
  return (call) => {
    note(call.args[0] ?? defaultPath, use, watching());
    return call.proceed();
  };
}

/** Lets a watch see the calls that change nothing, and so have no rule in the guard. */
export function watchLookups(): void {
  const binding = bindingOf('fs');
  for (const [name, use] of Object.entries(LOOKUPS)) patch(binding, name, noting(use));
  // These reach the disk through bindings that Node does not hand out.
  patch(fs, ['opendir', 'opendirSync'], noting('unseen'));
  patch(fs.promises, 'opendir', noting('unseen'));
  patch(fs, 'openAsBlob', noting('read'));
  patch(process, 'loadEnvFile', noting('read', '.env'));
}
