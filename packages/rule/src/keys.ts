import type { Keys } from './evidence.ts';

/** A run of letters and digits that changes between the two at least three times, or a long run of digits. */
const RANDOM_TEXT = /[a-z]\d+[a-z]+\d|\d[a-z]+\d+[a-z]|\d{8}/i;
/** Fewer characters could be a counter or a short code. */
const LEAST_RANDOM_LENGTH = 8;
const DAY_MS = 86_400_000;

/** The keys without the start that they all share, such as `session:` or the prefix of a counter. */
function varyingParts(texts: string[]): string[] {
  const [first = ''] = texts;
  let shared = 0;
  while (shared < first.length && texts.every((text) => text[shared] === first[shared])) shared++;
  return texts.map((text) => text.slice(texts.length > 1 ? shared : 0));
}

function areUnrepeatable(texts: string[], now: number): boolean {
  const isTime = (text: string): boolean =>
    text.match(/\d+/g)?.some((n) => Math.abs(Number(n) - now) < DAY_MS) ?? false;
  const isRandom = (part: string): boolean =>
    part.match(/[\w-]+/g)?.some((word) => word.length >= LEAST_RANDOM_LENGTH && RANDOM_TEXT.test(word)) ?? false;
  // Now and then a random id has hardly any digits, so half of them are enough.
  return texts.every(isTime) || 2 * varyingParts(texts).filter(isRandom).length >= texts.length;
}

/** What stands for a key that is an object or a function, which must not be kept alive. */
export type KeySample = string | number | { type: 'object' | 'function' | 'other' };

/**
 * Sorts a holder by some of its keys. `isSpelledOut` says whether the program's own source has a word or a number, and
 * `now` is the time at which the keys were made.
 */
export function classifyKeys(samples: KeySample[], isSpelledOut: (word: string) => boolean, now: number): Keys {
  if (samples.some((sample) => typeof sample === 'object' && sample.type === 'object')) return 'objects';
  const texts = [...new Set(samples.flatMap((sample) => (typeof sample === 'object' ? [] : String(sample))))];
  if (texts.length === 0) return 'programs';
  if (areUnrepeatable(texts, now)) return 'unrepeatable';
  // `GET /users/:id` is made of the program's words, and `user-1` is not: the 1 belongs to the word before it.
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_]+(?:[-.@][\p{L}\p{N}_]+)*/gu) ?? [];
  const isOwn = (word: string): boolean =>
    isSpelledOut(word) || (!/[\d@]/.test(word) && /[-.]/.test(word) && word.split(/[-.]/).every(isSpelledOut));
  return texts.every((text) => wordsOf(text).every(isOwn)) ? 'programs' : 'callers';
}
