import { mergeOptions } from './merge.ts';
import type { Options } from './options.ts';

/** The consecutive calls to `configure()` from one module. */
interface Layer {
  options: Partial<Options>;
  /** The files on the stack at the call, innermost first, with forward slashes. */
  callers: string[];
  /** A sandbox is dropped with its test file, and its modules run again for the next. */
  sandboxed: boolean;
  /** Made while an earlier test file ran. */
  inherited: boolean;
}

let layers: Layer[] = [];

function callerFiles(): string[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 50;
    Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName() ?? '');
    const files = new Error().stack as unknown as string[];
    const portable = files.map((file) =>
      (file.startsWith('file:') ? decodeURIComponent(file) : file).replaceAll('\\', '/'),
    );
    const ownFolder = portable[0]?.replace(/[^/]*$/, '').replace(/^file:\/*/, '') ?? '';
    return portable.filter((file) => file !== '' && !file.includes(ownFolder));
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function addConfigured(options: Partial<Options>, realm: object): void {
  const callers = callerFiles();
  layers = layers.filter((layer) => !(layer.inherited && layer.callers[0] === callers[0]));
  const last = layers.at(-1);
  // A test that calls `configure()` is replayed many times, and must not pile up layers.
  if (last !== undefined && last.callers.join() === callers.join()) last.options = mergeOptions(last.options, options);
  else layers.push({ options, callers, sandboxed: realm !== globalThis, inherited: false });
}

export const configuredLayers = (): Partial<Options>[] => layers.map((layer) => layer.options);

/**
 * Drops what belonged to a test file. Without isolation, a module that a setup file imports runs once for
 * the whole worker, so what it set is kept until it runs again.
 */
export function dropConfigured(testFile: string | undefined): void {
  const ending = `/${testFile?.replace(/^(\.\.\/)+/, '')}`;
  const outlivesFile = ({ sandboxed, callers }: Layer): boolean =>
    testFile !== undefined && !sandboxed && !callers.some((file) => file.endsWith(ending));
  layers = layers.filter(outlivesFile).map((layer) => ({ ...layer, inherited: true }));
}
