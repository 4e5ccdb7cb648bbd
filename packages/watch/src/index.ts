export { CollectionWatch, type WatchHost } from './collection-watch.ts';
export {
  type Collection,
  type Entry,
  entriesIn,
  isCollection,
  isSet,
  newestEntries,
  sizeOf,
  useTypeChecks,
} from './collections.ts';
export { type Change, Holder, type Mark, Variable, valueOfMark } from './holder.ts';
export { moveToNewKey, pad, shareNewestValue } from './resize.ts';
