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

/** Parses JSON that may have trailing commas, and stops at its first error. The result is `undefined` when the text holds no value. */
export function parseJson(path: string, text: string, { comments }: { comments: boolean }): unknown {
  const refuse = (offset: number, problem: string): never => {
    throw new ConfigError(`${placeOf(path, text, offset)}: ${problem}.`);
  };
  const conflict = text.search(/^<{7}/m);
  if (conflict >= 0) refuse(conflict, 'the file has an unresolved merge conflict');
  const { visit, printParseErrorCode } = loadParser();
  const top: unknown[] = [];
  /** The arrays and objects that are open, each with the key whose value comes next. */
  const open: { value: object; key?: string }[] = [{ value: top }];
  const add = (value: unknown): void => {
    const { value: parent, key } = open.at(-1) as (typeof open)[number];
    // An assignment would take the key `__proto__` for the prototype.
    if (key === undefined) (parent as unknown[]).push(value);
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (value: object): void => {
    add(value);
    open.push({ value });
  };
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: () => begin({}),
    onArrayBegin: () => begin([]),
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onLiteralValue: add,
    onObjectProperty(key, offset) {
      const current = open.at(-1) as (typeof open)[number];
      if (Object.hasOwn(current.value, key)) refuse(offset, `the key ${JSON.stringify(key)} appears twice`);
      current.key = key;
    },
    onError(error, offset) {
      const code = printParseErrorCode(error);
      refuse(offset, PROBLEMS[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase());
    },
  };
  try {
    visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true, disallowComments: !comments });
    return top[0];
  } catch (error) {
    throw error instanceof RangeError ? new ConfigError(`${path}: the file is nested too deeply.`) : error;
  }
}

/** Thrown to leave the parser, which has no other way to stop early. */
class Found {
  constructor(readonly offset: number) {}
}

/** Gives the file, line and column of a key. It reads no further than that key. */
export function locatorIn(path: string, text: string): Locator {
  return (keys) => {
    const stopAt = (here: Jsonc.JSONPath, offset: number): undefined => {
      if (here.length === keys.length && here.every((key, index) => key === keys[index])) throw new Found(offset);
    };
    const atValue = (offset: number, _length: number, _line: number, _column: number, here: () => Jsonc.JSONPath) =>
      stopAt(here(), offset);
    try {
      loadParser().visit(text, {
        onObjectBegin: atValue,
        onArrayBegin: atValue,
        onLiteralValue: (_value, ...place) => atValue(...place),
        onObjectProperty: (key, offset, _length, _line, _column, here) => stopAt([...here(), key], offset),
      });
    } catch (thrown) {
      if (thrown instanceof Found) return placeOf(path, text, thrown.offset);
      if (!(thrown instanceof RangeError)) throw thrown;
    }
    return path;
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
