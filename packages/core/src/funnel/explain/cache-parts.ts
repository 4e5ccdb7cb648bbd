import type { HolderPath } from '@leaktight/model';
import type { Kept } from '../keepers/kept.ts';
import type { Proof } from '../prove/holder-trial.ts';

/** `a.js cache` for the holder `cache.values` in a.js. Nothing for a holder that is no object's field. */
function ownerOf(path: HolderPath | undefined): string | undefined {
  const way = path?.links.map(({ name }) => name).join('') ?? '';
  return way.includes('.') ? `${path?.root} ${way.slice(0, way.lastIndexOf('.'))}` : undefined;
}

/*
 * A cache keeps each entry in several places, and some cannot be tried. Those share the verdict of a part that was
 * tried and found `bounded` in the same test.
 */

export const PART_OF_CACHE: Proof = { outcome: 'harmless', why: 'it is part of a bounded cache', ofHolder: false };

/** For a holder whose statement was not found, as happens in minified code. */
export function sharesOwnerWith(bounded: Kept[], path: HolderPath | undefined): boolean {
  const owner = ownerOf(path);
  return owner !== undefined && bounded.some(({ measured }) => ownerOf(measured?.path) === owner);
}

/** For a list of links, which has no size to follow. */
export function sharesScriptWith(bounded: Kept[], scripts: string[]): boolean {
  return bounded.some(({ code }) => code && scripts.includes(code.url));
}
