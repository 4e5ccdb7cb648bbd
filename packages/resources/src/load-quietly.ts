/**
 * Loads one of Node's modules, if this version has it. The warning that it is experimental is suppressed, since that is
 * not the user's concern until they load it themselves.
 */
export function loadQuietly(name: string): object | undefined {
  const { emitWarning } = process;
  process.emitWarning = () => undefined;
  try {
    return process.getBuiltinModule(name);
  } finally {
    process.emitWarning = emitWarning;
  }
}
