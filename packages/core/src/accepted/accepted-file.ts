import { existsSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { byText } from '../findings/read-findings.ts';
import { ConfigError } from '../options/config-error.ts';
import { projectRoot } from '../options/current.ts';
import { errorMessage } from '../options/disk.ts';
import { locatorIn, parseJson, readTextFile, refuseNewerVersion } from '../options/json-file.ts';
import { findUpwards } from '../options/project.ts';
import { checkShape, type Shape } from '../options/shape.ts';

const FILE_NAME = 'leaktight.accepted.json';
const VERSION = 1;
const LIMIT_MIB = 32;

/** What a run must do to see a leak, besides tracking resources. */
export type Check = 'replay' | 'snapshot' | 'strict';

export interface AcceptedLeak {
  id: string;
  /** For the reader, as is `where`. */
  what: string;
  where?: string;
  /** The user's own note, which rewriting keeps. */
  reason?: string;
  foundBy?: Check;
  /** Each is a file and names joined by ` > `. */
  tests: string[];
  /** Keys of the statements that keep it. A run that meets one need not prove the leak again. */
  causes?: string[];
}

const text: Shape = { type: 'text' };
const LEAK_FIELDS: Record<keyof AcceptedLeak, Shape> = {
  id: text,
  what: text,
  where: text,
  reason: text,
  foundBy: { type: 'choice', values: ['replay', 'snapshot', 'strict'] },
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

function parse(path: string, content: string): unknown {
  try {
    return JSON.parse(content);
  } catch {
    // The full parser is loaded only to forgive a trailing comma or to say what is wrong.
    const value = parseJson(path, content, { comments: false });
    if (value === undefined) throw new ConfigError(`${path}: the file is empty. Restore it or delete it.`);
    return value;
  }
}

/** Throws `ConfigError` for a damaged or newer file. */
export function readAcceptedFile(path: string): AcceptedLeak[] {
  const content = readTextFile(path, LIMIT_MIB);
  const value = parse(path, content);
  refuseNewerVersion(path, value, VERSION);
  const locate = locatorIn(path, content);
  const { leaks } = checkShape(FILE_SHAPE, value, locate) as { leaks: AcceptedLeak[] };
  const wrong = leaks.findIndex(({ id }) => !/^[\da-f]{8}$/.test(id));
  if (wrong >= 0) throw new ConfigError(`${locate(['leaks', wrong, 'id'])}: an id is eight lower-case hex digits.`);
  return leaks;
}

/** Sorted, and in place only once it is whole. */
export function writeAcceptedFile(path: string, leaks: AcceptedLeak[]): void {
  const sorted = leaks
    .map(({ id, what, where, reason, foundBy, tests, causes }) => ({
      id,
      what,
      where,
      reason,
      foundBy,
      tests: [...new Set(tests)].sort(),
      causes: causes?.length ? [...new Set(causes)].sort() : undefined,
    }))
    .sort((a, b) => byText(a.id, b.id));
  const content = `${JSON.stringify({ version: VERSION, leaks: sorted }, null, 2)}\n`;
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
