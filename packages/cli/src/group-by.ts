import { groupBy } from '@leaktight/model';

/** Groups by keys that are equal as JSON, in order of first appearance. */
export function groupByValue<Item>(items: Item[], keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  return [...groupBy(items, (item) => JSON.stringify(keyOf(item))).values()];
}
