import { isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Frame } from '../finding.ts';

/** The runners, the packages that only they load, and the checker. */
const RUNNER_PACKAGE =
  /^(?:leaktight|vitest|vite|vite-node|tinypool|tinyspy|@vitest\/.+|jest|expect|babel-jest|ts-jest|@jest\/.+|mocha|jest-(?:circus|cli|config|each|environment-(?:node|jsdom)|jasmine2|leak-detector|matcher-utils|message-util|mock|resolve|runner|runtime|snapshot|util|worker))$/;

/** Node's own code, and code that has no file to show. */
const NO_SOURCE_FILE = /^(?:$|node:|wasm:|evalmachine\.|<anonymous>$)/;

/** Where the bundle is, which is outside node_modules when the package is linked. */
const ownFolder = typeof __dirname === 'string' ? `${forwardSlashes(__dirname)}/` : undefined;

function forwardSlashes(path: string): string {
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

/** The installed package that a file is part of. */
export function packageOf(urlOrPath: string): string | undefined {
  const path = forwardSlashes(urlOrPath);
  const name = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1];
  return name?.startsWith('.') ? undefined : name;
}

export function originOf(urlOrPath: string): Frame['origin'] {
  if (NO_SOURCE_FILE.test(urlOrPath)) return 'node';
  if (urlOrPath.startsWith('leaktight:')) return 'runner';
  const path = forwardSlashes(scriptPath(urlOrPath));
  if (ownFolder && path.startsWith(ownFolder)) return 'runner';
  const name = packageOf(path);
  if (name !== undefined) return RUNNER_PACKAGE.test(name) ? 'runner' : 'dependency';
  return /(?:^|\/)node_modules\//.test(path) ? 'dependency' : 'project';
}
