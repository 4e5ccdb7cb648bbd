import type { Growth } from '@leaktight/heap';
import { LIBRARIES, whoseCode } from '@leaktight/known';
import type { HolderPath } from '@leaktight/model';

export const COPY_THE_SLICE =
  'a slice of a string keeps its whole source text alive: copy it, as with Buffer.from(slice).toString(), or let it go';

export const WRAP_ONCE =
  'install the wrapper once. If a mark says that it is installed, keep the mark off the function, which another wrapper can hide';

const BY_COLLECTION: Record<string, string> = {
  Array: 'remove the entry when you are done with it, or cap the array',
  Map: 'delete the entry when you are done with it, cap the map, or use a WeakMap',
  Set: 'delete the entry when you are done with it, or use a WeakSet',
  WeakMap: 'the key is still alive, so the WeakMap keeps the entry: delete it, or let go of the key',
};

/** A dependency's advice applies only where its code is involved, since its field names may be anyone's. */
export function knownFixFor(path: HolderPath | undefined, frames: { file: string }[] = []): string | undefined {
  const involved = new Set(
    [path?.root ?? '', ...frames.map(({ file }) => file)].map((file) => whoseCode(file).library),
  );
  const holders = LIBRARIES.flatMap((library) =>
    library.role !== 'dependency' || involved.has(library) ? (library.holders ?? []) : [],
  );
  return holders.find(({ link }) => link.test(path?.links.at(-1)?.name ?? ''))?.fix;
}

/** General advice for the holder's type and shape, in one line. */
export function fixFor({ holder, shape, className, path, isSlice }: Growth): string {
  if (isSlice) return COPY_THE_SLICE;
  if (holder === 'timer') return 'clear the timer in teardown';
  if (holder === 'listener') return 'remove the listener in teardown, or add it only once';
  if (holder === 'handle') return 'close it in teardown';
  if (shape === 'slot') return 'clear the reference in teardown, unless it is set only once';
  const last = path.links.at(-1);
  const knownFix = knownFixFor(path);
  if (knownFix) return knownFix;
  const { library, package: owner } = whoseCode(path.root);
  if (library?.remedy) return library.remedy;
  if (owner)
    return `${owner} keeps it: look for its call that closes or releases, or reuse one in place of making more`;
  if (shape === 'chain') {
    if (className === 'Function') return `each function keeps the one before it, as wrappers do: ${WRAP_ONCE}`;
    return className === 'string'
      ? 'reset the string when you are done with it, or keep only its end'
      : 'each link keeps its neighbour alive: unlink the ones you are done with, or start from a fresh one';
  }
  const type = last?.type ?? '';
  return Object.hasOwn(BY_COLLECTION, type)
    ? (BY_COLLECTION[type] as string)
    : 'delete the entry when you are done with it';
}
