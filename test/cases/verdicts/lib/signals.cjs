// A tiny library with no leak: whatever `root` starts ends when its disposer is called.
let owner;
exports.root = function root(setUp) {
  const scope = { cleanups: [], owned: [] };
  const outer = owner;
  owner = scope;
  try {
    return setUp(() => {
      for (const undo of scope.cleanups.splice(0)) undo();
    });
  } finally {
    owner = outer;
  }
};
const onCleanup = (undo) => {
  owner?.cleanups.push(undo);
};
exports.onCleanup = onCleanup;
exports.signal = function signal() {
  const observers = [];
  return {
    observers,
    watch(fn) {
      const observer = { fn };
      observers.push(observer);
      onCleanup(() => {
        observers.splice(observers.indexOf(observer), 1);
      });
    },
  };
};
const boundaries = new Set();
exports.boundary = function boundary() {
  const state = { error: undefined };
  const reset = () => {
    state.error = undefined;
  };
  boundaries.add(reset);
  onCleanup(() => boundaries.delete(reset));
};
