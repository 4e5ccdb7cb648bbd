import { fileURLToPath } from 'node:url';
import { type Watch, watching } from '../watch.ts';
import { opensToWrite } from './file-rules.ts';
import { absolutePath } from './places.ts';

const OPENS = new Set(['open', 'openFileHandle', 'readFileUtf8']);
const COPIES = new Set(['copyFile', 'cpSyncOverrideFile']);

/** Tells the watch of a path that is about to be read. A descriptor was told of when it was opened. */
export function noteRead(path: unknown, watch: Watch | undefined = watching()): void {
  if (!watch?.onRead) return;
  if (typeof path === 'string' || ArrayBuffer.isView(path)) watch.onRead(absolutePath(path));
  else if (path instanceof URL && path.protocol === 'file:' && !path.host) watch.onRead(fileURLToPath(path));
}

/** The same for any call of the binding. */
export function noteIfRead(name: string, [path, flags]: unknown[], watch: Watch): void {
  if (COPIES.has(name) || (OPENS.has(name) && !opensToWrite(flags))) noteRead(path, watch);
}
