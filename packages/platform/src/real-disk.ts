type FileBinding = { _mockedBinding?: unknown };

/** The native binding below node:fs. `process.binding` is deprecated, and the permission model denies it. */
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
 * Runs `work` on the real disk. Saving the functions of node:fs defeats spies and module mocks, but
 * not mock-fs, which diverts the binding below them for as long as `_mockedBinding` is set. So
 * unset that field, as mock-fs's own `bypass` does.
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
