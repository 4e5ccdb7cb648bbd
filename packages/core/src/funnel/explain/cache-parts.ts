import type { HolderPath } from '@leaktight/model';
import type { Kept } from '../keepers/kept.ts';

/** `a.js cache` for the holder `cache.values` in a.js. Nothing for a holder that is no object's field. */
function ownerOf(path: HolderPath | undefined): string | undefined {
  const way = path?.links.map(({ name }) => name).join('') ?? '';
  return way.includes('.') ? `${path?.root} ${way.slice(0, way.lastIndexOf('.'))}` : undefined;
}

/**
 * A cache keeps each entry in several places, and some cannot be tried: a list of links has no size to follow, and a
 * statement in minified code may not be found. Those share the verdict of the part that was tried.
 */
export function isPartOfBoundedCache(
  all: Kept[],
  { candidate, keeper, code }: Kept,
  { path, scripts }: { path: HolderPath; scripts: string[] },
): boolean {
  const bounded = all.filter((other) => other.candidate === candidate && other.proof.outcome === 'harmless');
  const urls = code ? [code.url] : scripts;
  if (keeper.runs.total === 0 && bounded.some((other) => other.code && urls.includes(other.code.url))) return true;
  const owner = code ? undefined : ownerOf(path);
  return owner !== undefined && bounded.some(({ measured }) => ownerOf(measured?.path) === owner);
}
