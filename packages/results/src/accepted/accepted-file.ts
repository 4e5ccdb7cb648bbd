import { existsSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  ConfigError,
  checkShape,
  errorMessage,
  findUpwards,
  locatorIn,
  parseJson,
  projectRoot,
  readTextFile,
  refuseNewerVersion,
  type Shape,
} from '@leaktight/options';
import type { AcceptedLeak } from './accepted-leak.ts';
import { acceptedText, withCommasRestored } from './layout.ts';

const FILE_NAME = 'leaktight.accepted.json';
const VERSION = 1;
const LIMIT_MIB = 32;

const text: Shape = { type: 'text' };
const LEAK_FIELDS: Record<keyof AcceptedLeak, Shape> = {
  id: text,
  what: text,
  where: text,
  reason: text,
  foundBy: { type: 'choice', values: ['replay', 'real-run', 'snapshot', 'strict'] },
  tests: { type: 'list', item: text },
  causes: { type: 'list', item: text },
};
const FILE_SHAPE: Shape = {
  type: 'object',
  fields: {
    version: { type: 'integer', minimum: VERSION, maximum: VERSION },
    leaks: { type: 'list', item: { type: 'object', fields: LEAK_FIELDS, required: ['id', 'what', 'tests'] } },
  },
  required: ['version', 'leaks'],
};

export const acceptedFileAbove = (folder: string): string | undefined => findUpwards(folder, FILE_NAME);

export const existingAcceptedFile = (): string | undefined => acceptedFileAbove(projectRoot());

export const acceptedFilePath = (): string => existingAcceptedFile() ?? join(projectRoot(), FILE_NAME);

/**
 * Parses with `JSON.parse`. Returns undefined on an error, and also if a merge has joined two
 * entries into one, since `JSON.parse` would silently drop the first.
 */
function parseQuickly(content: string): unknown {
  try {
    const value = JSON.parse(content);
    return value.leaks.length === content.split(/"id"\s*:/).length - 1 ? value : undefined;
  } catch {
    return undefined;
  }
}

function parse(path: string, content: string): unknown {
  // The full parser is loaded only to forgive a trailing comma or to say what is wrong.
  const value = parseQuickly(content) ?? parseJson(path, content, { comments: false });
  if (value === undefined) throw new ConfigError(`${path}: the file is empty. Restore it or delete it.`);
  return value;
}

/** Throws `ConfigError` for a damaged or newer file. */
export function readAcceptedFile(path: string): AcceptedLeak[] {
  const content = withCommasRestored(readTextFile(path, LIMIT_MIB));
  const value = parse(path, content);
  refuseNewerVersion(path, value, VERSION);
  const locate = locatorIn(path, content);
  const { leaks } = checkShape(FILE_SHAPE, value, locate) as { leaks: AcceptedLeak[] };
  const wrong = leaks.findIndex(({ id }) => !/^[\da-f]{8}$/.test(id));
  if (wrong >= 0) throw new ConfigError(`${locate(['leaks', wrong, 'id'])}: an id is eight lower-case hex digits.`);
  return leaks;
}

/** Writes a draft and renames it, so that a reader never sees half a file. */
export function writeAcceptedFile(path: string, leaks: AcceptedLeak[]): void {
  const content = acceptedText(VERSION, leaks, existsSync(path) ? readAcceptedFile(path) : []);
  if (Buffer.byteLength(content) > LIMIT_MIB * 2 ** 20) {
    throw new ConfigError(
      `${path}: the file would be over the limit of ${LIMIT_MIB} MiB. Use ignore rules for some leaks.`,
    );
  }
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content, { flush: true });
    renameSync(draft, target);
  } catch (cause) {
    if (existsSync(draft)) rmSync(draft);
    throw new ConfigError(`${path}: the file cannot be written (${errorMessage(cause)}).`, { cause });
  }
}
