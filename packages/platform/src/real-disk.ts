type FileBinding = { _mockedBinding?: unknown };

/** The layer below node:fs. Node has deprecated the way to it, and the permission model closes it. */
function findFileBinding(): FileBinding {
  const { noDeprecation } = process;
  try {
    if (!noDeprecation) process.noDeprecation = true;
    return (process as unknown as { binding(name: string): FileBinding }).binding('fs');
  } catch {
    return {};
  } finally {
    if (!noDeprecation) delete process.noDeprecation;
  }
}

const binding = findFileBinding();

/**
 * Saving the functions of node:fs defeats spies and module mocks, but not mock-fs, which diverts the binding below
 * them. It does so while this field is set, and its own `bypass` takes the field away in the same manner.
 */
export function onRealDisk<Result>(work: () => Result): Result {
  const mocked = binding._mockedBinding;
  if (mocked === undefined) return work();
  binding._mockedBinding = undefined;
  try {
    return work();
  } finally {
    binding._mockedBinding = mocked;
  }
}

/** Loads one of the checker's dependencies on first use, by when a test may have mocked the disk. */
export function requireOwn<Exports>(name: string): Exports {
  return onRealDisk(() => process.getBuiltinModule('node:module').createRequire(import.meta.url)(name));
}
