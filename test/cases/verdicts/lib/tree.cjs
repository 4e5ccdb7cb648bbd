// Each root owns the nodes made while it is set up, and lets go of them when disposed.
let owner;
exports.node = function node() {
  const made = { value: 0 };
  if (!owner.owned) owner.owned = [made];
  else owner.owned.push(made);
  return made;
};
exports.root = function root(setUp) {
  const scope = { owned: null };
  owner = scope;
  setUp(() => {
    scope.owned = null;
  });
  owner = undefined;
};
