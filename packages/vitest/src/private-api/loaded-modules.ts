import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { scriptPath } from '@leaktight/known';
import type { CompiledModule, WorkerState } from './shapes.ts';

/** Vitest 3 lists Vite's own virtual modules under ids that look like paths. */
const VITES_OWN = '/@vite/';

const isVmPool = ({ config }: WorkerState): boolean => config.pool?.startsWith('vm') === true;

/** Whether no later test file will use this file's modules. */
export function isIsolated(worker: WorkerState): boolean {
  const { isolate, pool = '', poolOptions } = worker.config;
  // Vitest 3 lets a pool's own options overrule the general one.
  return isVmPool(worker) || (poolOptions?.[pool]?.isolate ?? isolate) !== false;
}

/**
 * The modules that Vitest evaluated or handed to Node, and those that Node's `require` loaded. For
 * an external ES package, and any external package in a vm pool, only the entry file is seen.
 */
export function loadedModules(worker: WorkerState): string[] | undefined {
  const { evaluatedModules, moduleCache, moduleExecutionInfo } = worker;
  const registry = evaluatedModules?.idToModuleMap ?? moduleCache;
  if (!registry || !moduleExecutionInfo) return undefined;
  // `vi.resetModules()` empties Vitest 3's registry, but not its record of what ran.
  const ids = [...registry.keys(), ...moduleExecutionInfo.keys()].filter((id) => !id.startsWith(VITES_OWN));
  const paths = ids.map((id) => scriptPath(id.replace(/^mock:|\?.*/g, '')));
  return [...new Set([...paths, ...Object.keys(createRequire(import.meta.url).cache)])].filter(isAbsolute);
}

interface ModuleRegistry {
  idToModuleMap: Map<string, CompiledModule>;
  ensureModule?(id: string, url: string): CompiledModule;
  getModuleSourceMapById?(id: string): unknown;
}

const replacedCode = new WeakMap<object, Set<string>>();

/**
 * When `vi.doMock` replaces a module that has run, Vitest drops its code and, from version 5 on, the source map with
 * it. The module's functions live on, so both are saved. Vitest calls `ensureModule` just before it replaces them.
 */
export function keepReplacedModules({ evaluatedModules }: WorkerState): void {
  const registry: ModuleRegistry | undefined = evaluatedModules;
  const ensureModule = registry?.ensureModule;
  if (!registry || !ensureModule || replacedCode.has(registry)) return;
  const replaced = new Set<string>();
  replacedCode.set(registry, replaced);
  registry.ensureModule = (id, url) => {
    const module = ensureModule.call(registry, id, url);
    if (module.meta?.code) {
      replaced.add(module.meta.code);
      // The registry keeps a map once it has been asked for it.
      registry.getModuleSourceMapById?.(id);
    }
    return module;
  };
}

/** The code of the modules as it ran, which reflects plugins, aliases, `define` and virtual modules. */
export function compiledCode({ evaluatedModules, moduleCache }: WorkerState): string[] {
  const modules = [...(evaluatedModules?.idToModuleMap ?? moduleCache ?? new Map<string, CompiledModule>()).values()];
  const replaced = (evaluatedModules && replacedCode.get(evaluatedModules)) ?? [];
  return [...new Set([...replaced, ...modules.flatMap(({ meta, code }) => meta?.code ?? code ?? [])])];
}

/**
 * The config without what changes in every run, such as the seed. If the seed changes the order of
 * the tests, that is noticed separately.
 */
export function lastingConfig({ config, providedContext }: WorkerState): unknown {
  return { ...config, sequence: { ...config.sequence, seed: undefined }, snapshotOptions: undefined, providedContext };
}
