import type { Growth } from '@leaktight/heap';
import { known } from '@leaktight/known';

const KNOWN_HOLDERS = known(({ holders }) => holders);

const BY_COLLECTION: Record<string, string> = {
  Array: 'remove the entry when you are done with it, or cap the array',
  Map: 'delete the entry when you are done with it, cap the map, or use a WeakMap',
  Set: 'delete the entry when you are done with it, or use a WeakSet',
  WeakMap: 'the key is still alive, so the WeakMap keeps the entry: delete it, or let go of the key',
};

/** One line that suits the holder. */
export function fixFor({ holder, shape, className, path }: Growth): string {
  if (holder === 'timer') return 'clear the timer in teardown';
  if (holder === 'listener') return 'remove the listener in teardown, or add it only once';
  if (holder === 'handle') return 'close it in teardown';
  if (shape === 'slot') return 'clear the reference in teardown, unless it is set only once';
  const last = path.links.at(-1);
  const list = KNOWN_HOLDERS.find(({ link }) => link.test(last?.name ?? ''));
  if (list) return list.fix;
  if (shape === 'chain') {
    return className === 'string'
      ? 'reset the string when you are done with it, or keep only its end'
      : 'each link keeps its neighbour alive: unlink the ones you are done with, or start from a fresh one';
  }
  const type = last?.type ?? '';
  return Object.hasOwn(BY_COLLECTION, type)
    ? (BY_COLLECTION[type] as string)
    : 'delete the entry when you are done with it';
}
