import { sourceOf } from './source.ts';

const SYMBOL = /^Symbol\((.*)\)$/;
const SYMBOL_OR_IDENTIFIER = /Symbol\(.*?\)|[\p{L}_$][\p{L}\p{N}_$]*/gu;
const WORD_CHARACTER = /[\p{L}\p{N}_$]/u;

/** Takes out what may differ between runs and machines: paths, random ids, ports and counters. */
export function stableText(text: string): string {
  return text
    .replace(/(?<![\w.])([A-Za-z]:)?[\\/]\S*/g, '/')
    .replace(/\b(?=[a-f-]*\d)[\da-f-]{8,}\b/gi, '#')
    .replace(/(?<![A-Za-z\d])\d+|\d{3,}/g, '#');
}

/** Whether the text has the name, and not only as a part of a longer one. */
export function mentions(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    if (!WORD_CHARACTER.test((text[at - 1] ?? '') + (text[at + name.length] ?? ''))) return true;
  }
  return false;
}

/** A bare number, such as a job's counter, is in most sources by chance. So it counts only in quotes. */
const isWrittenIn = (source: string, name: string): boolean =>
  /^[\d\W]+$/.test(name) ? [...'\'"`'].some((quote) => source.includes(quote + name + quote)) : mentions(source, name);

/**
 * The names that `stableText` would mask although they are the same in every run. Nothing in their
 * form tells `sha256Seen` from `job417`, but the source does: a name that was made at run time is
 * not written in it.
 */
export function writtenNames(name: string | undefined, holder: string | undefined, files: string[]): string[] {
  const names = [name ?? '', ...(holder?.match(SYMBOL_OR_IDENTIFIER) ?? [])].map((one) => one.replace(SYMBOL, '$1'));
  const blurred = names.filter((one) => stableText(one) !== one);
  const sources = blurred.length > 0 ? [...new Set(files)].map(sourceOf) : [];
  return blurred.filter((one) => sources.some((source) => isWrittenIn(source, one)));
}
