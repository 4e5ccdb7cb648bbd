import { wrapAccessor, wrapMethod } from '../wrap.ts';

// Later test files see localStorage and sessionStorage. So after the real run, the page works on copies of them.

type Items = Map<string, string>;

const { getItem, setItem, removeItem } = Storage.prototype;

const ON_A_COPY: Record<string, (items: Items, key: string, value: string) => unknown> = {
  getItem: (items, key) => items.get(key) ?? null,
  setItem: (items, key, value) => void items.set(key, value),
  removeItem: (items, key) => void items.delete(key),
  clear: (items) => items.clear(),
  key: (items, index) => [...items.keys()][Number(index)] ?? null,
};

let copies: Map<Storage, Items> | undefined;

const itemsOf = (storage: Storage): Items =>
  new Map(Object.keys(storage).map((key) => [key, getItem.call(storage, key) as string]));

function putBack(storage: Storage, items: Items): void {
  for (const key of Object.keys(storage)) if (!items.has(key)) removeItem.call(storage, key);
  for (const [key, value] of items) if (getItem.call(storage, key) !== value) setItem.call(storage, key, value);
}

/** Taken at load, as a test may replace the globals. A browser that blocks storage throws when they are read. */
const storages = ['localStorage', 'sessionStorage'].flatMap((name): Storage[] => {
  try {
    return [Reflect.get(window, name)];
  } catch {
    return [];
  }
});

/**
 * From now on, writes go to copies. An assignment such as `localStorage.theme = 'dark'` passes no method, and `undo`
 * takes it back.
 */
export function copyStorage(): { undo(): void; stop(): void } {
  const asFound = storages.map((storage) => [storage, itemsOf(storage)] as const);
  copies = new Map(asFound.map(([storage, items]) => [storage, new Map(items)]));
  return {
    undo: () => {
      for (const [storage, items] of asFound) putBack(storage, items);
    },
    stop: () => {
      copies = undefined;
    },
  };
}

export function guardStorage(): void {
  for (const [name, onCopy] of Object.entries(ON_A_COPY)) {
    wrapMethod(Storage.prototype, name, (storage, [key, value], proceed) => {
      const items = copies?.get(storage);
      return items ? onCopy(items, String(key), String(value)) : proceed();
    });
  }
  wrapAccessor(Storage.prototype, 'length', 'get', (storage, _, proceed) => copies?.get(storage)?.size ?? proceed());
}
