import type { Growth } from '@leaktight/heap';

/** Lists with an API of their own, by the end of the path to them. */
const KNOWN_LISTS: [RegExp, string][] = [
  [/markEntryBuffer$/, 'call performance.clearMarks() when you are done with the mark'],
  [/measureEntryBuffer$/, 'call performance.clearMeasures() when you are done with the measure'],
  [/module(\.parent)?\.children$/, 'when you delete a module from require.cache, remove it from module.children too'],
  [/\._subscribers$/, 'unsubscribe in teardown'],
  [
    /\(pending reactions\)$/,
    'this promise never settles, so each then(), await or race on it stays: use a new one each time',
  ],
  [/\._registeredObserverList$/, 'disconnect() the observer in teardown'],
  [/^storageList$/, 'call disable() on the AsyncLocalStorage when you are done with it, or share one'],
  [/\(child nodes\)$|\[Symbol\((node|element)Array\)\]$/, 'remove the node from the document in teardown'],
];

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
  const known = KNOWN_LISTS.find(([pattern]) => pattern.test(last?.name ?? ''));
  if (known) return known[1];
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
