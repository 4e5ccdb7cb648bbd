import { isUtf8 } from 'node:buffer';
import { requireOwn } from '@leaktight/platform';
import type * as Jsonc from 'jsonc-parser';
import { ConfigError } from './config-error.ts';
import { errorMessage, readBytes } from './disk.ts';
import type { Locator } from './shape.ts';

const MIB = 1024 * 1024;

const PROBLEMS: Record<string, string> = {
  InvalidSymbol: 'this is not a JSON value; keys and strings need straight double quotes',
  InvalidEscapeCharacter: 'a backslash in a string must be doubled; paths can use forward slashes',
  InvalidCommentToken: 'this file cannot hold comments, since rewriting it would lose them',
};

const loadParser = (): typeof Jsonc => requireOwn('jsonc-parser');

function decode(path: string, bytes: Buffer): string {
  // JSON starts with an ASCII character, so a zero byte gives away UTF-16 that has no byte-order mark.
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  if (bigEndian || littleEndian) {
    const text = bytes.length % 2 === 0 ? (bigEndian ? bytes.swap16() : bytes).toString('utf16le') : '\0';
    if (!text.includes('\0')) return text;
    throw new ConfigError(`${path}: the file is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return text;
  throw new ConfigError(`${placeOf(path, text, text.indexOf('\ufffd'))}: this is not UTF-8. Save the file as UTF-8.`);
}

function placeOf(path: string, text: string, offset: number): string {
  const lines = text.slice(0, offset).split('\n');
  return `${path}:${lines.length}:${(lines.at(-1) as string).length + 1}`;
}

/** Reads a file that a person may have saved, in UTF-8 or UTF-16 and with any line ends. */
export function readTextFile(path: string, limitMib: number): string {
  let bytes: Buffer;
  try {
    bytes = readBytes(path, limitMib * MIB);
  } catch (cause) {
    throw new ConfigError(`${path}: the file cannot be read (${errorMessage(cause)}).`, { cause });
  }
  if (bytes.length > limitMib * MIB) throw new ConfigError(`${path}: the file is over the limit of ${limitMib} MiB.`);
  return decode(path, bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r\n?/g, '\n');
}

function toValue(node: Jsonc.Node, place: (offset: number) => string): unknown {
  const children = node.children ?? [];
  if (node.type === 'array') return children.map((child) => toValue(child, place));
  if (node.type !== 'object') return node.value;
  const entries = new Map<string, unknown>();
  for (const property of children) {
    const [key, value] = property.children as [Jsonc.Node, Jsonc.Node];
    if (entries.has(key.value)) {
      throw new ConfigError(`${place(key.offset)}: the key ${JSON.stringify(key.value)} appears twice.`);
    }
    entries.set(key.value, toValue(value, place));
  }
  return Object.fromEntries(entries);
}

/** Parses JSON that may have trailing commas. The result is `undefined` when the text holds no value. */
export function parseJson(path: string, text: string, { comments }: { comments: boolean }): unknown {
  const place = (offset: number): string => placeOf(path, text, offset);
  const conflict = text.search(/^<{7}/m);
  if (conflict >= 0) throw new ConfigError(`${place(conflict)}: the file has an unresolved merge conflict.`);
  const { parseTree, printParseErrorCode } = loadParser();
  const errors: Jsonc.ParseError[] = [];
  try {
    const tree = parseTree(text, errors, {
      allowTrailingComma: true,
      allowEmptyContent: true,
      disallowComments: !comments,
    });
    const [error] = errors;
    if (error === undefined) return tree && toValue(tree, place);
    const code = printParseErrorCode(error.error);
    const problem = PROBLEMS[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
    throw new ConfigError(`${place(error.offset)}: ${problem}.`);
  } catch (error) {
    throw error instanceof RangeError ? new ConfigError(`${path}: the file is nested too deeply.`) : error;
  }
}

/** Gives the file, line and column of a key. */
export function locatorIn(path: string, text: string): Locator {
  return (keys) => {
    const { findNodeAtLocation, parseTree } = loadParser();
    const tree = parseTree(text);
    const node = tree && findNodeAtLocation(tree, [...keys]);
    if (node === undefined) return path;
    return placeOf(path, text, (node.parent?.type === 'property' ? node.parent : node).offset);
  };
}

/** Comes before validation, since a newer format may have keys that this release does not know. */
export function refuseNewerVersion(path: string, value: unknown, supported: number): void {
  const version = (value as { version?: unknown } | null | undefined)?.version;
  if (typeof version === 'number' && version > supported) {
    throw new ConfigError(
      `${path}: the file has format version ${version}, and this leaktight reads version ${supported}. Upgrade leaktight.`,
    );
  }
}
