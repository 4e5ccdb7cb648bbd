type Listener = (items: number) => void;

const listeners = new Set<Listener>();

export const cart = {
  subscribe(listener: Listener) {
    listeners.add(listener);
    return () => {
      listeners.delete(listener);
    };
  },
  setItems(items: number) {
    for (const listener of listeners) listener(items);
  },
};
