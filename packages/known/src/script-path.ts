import { isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export function forwardSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** The path of a script, without the query that a runner or a cache-busting import adds. Other names stay as they are. */
export function scriptPath(urlOrPath: string): string {
  if (!urlOrPath.startsWith('file:')) return urlOrPath.replace(/(\.\w+)\?[^/\\]*$/, '$1');
  try {
    return scriptPath(fileURLToPath(urlOrPath));
  } catch {
    return urlOrPath;
  }
}

/** Relative to `root` with forward slashes, so that it is the same on every machine. */
export function portablePath(urlOrPath: string, root: string): string {
  const path = scriptPath(urlOrPath);
  return isAbsolute(path) ? relative(root, path).replaceAll(sep, '/') : path;
}

/** With a slash at the end, and the same for a path and its file URL. */
export function folderOf(urlOrPath: string): string {
  return forwardSlashes(scriptPath(urlOrPath)).replace(/[^/]*$/, '');
}
