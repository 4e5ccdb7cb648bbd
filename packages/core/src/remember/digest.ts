import { types } from 'node:util';

let hash: typeof import('node:crypto').hash | undefined;

export function digestOfBytes(bytes: string | Buffer): string {
  // Loaded lazily, so that a run which remembers nothing never loads it. The first call comes
  // before any test could spy on it.
  hash ??= process.getBuiltinModule('node:crypto').hash;
  return hash('sha1', bytes, 'base64url');
}

/**
 * Hashes a value as JSON would show it. Functions and patterns count by their text, and an object
 * that was already seen is skipped.
 */
export function digestOf(value: unknown): string {
  const seen = new Set<object>();
  const text = JSON.stringify([value], (_key, item: unknown) => {
    if (typeof item === 'function' || typeof item === 'bigint' || types.isRegExp(item)) return String(item);
    if (typeof item !== 'object' || item === null) return item;
    if (seen.has(item)) return undefined;
    seen.add(item);
    return types.isMap(item) || types.isSet(item) ? [...item] : item;
  });
  return digestOfBytes(text);
}
