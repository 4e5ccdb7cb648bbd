import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { scriptPath } from '@leaktight/known';
import type { WorkerState } from './shapes.ts';

const isVmPool = ({ config }: WorkerState): boolean => config.pool?.startsWith('vm') === true;

/** Whether no later test file will use this file's modules. */
export function isIsolated(worker: WorkerState): boolean {
  const { isolate, pool = '', poolOptions } = worker.config;
  // Vitest 3 lets a pool's own options overrule the general one.
  return isVmPool(worker) || (poolOptions?.[pool]?.isolate ?? isolate) !== false;
}

/**
 * What Vitest evaluated or handed to Node, and what Node's `require` loaded. Of an external ES package, only its entry
 * shows. A vm pool keeps what `require` loads to itself, so there the answer is unknown.
 */
export function loadedModules(worker: WorkerState): string[] | undefined {
  const { evaluatedModules, moduleCache, moduleExecutionInfo } = worker;
  const registry = evaluatedModules?.idToModuleMap ?? moduleCache;
  if (isVmPool(worker) || !registry || !moduleExecutionInfo) return undefined;
  // `vi.resetModules()` empties Vitest 3's registry, but not its record of what ran.
  const ids = [...registry.keys(), ...moduleExecutionInfo.keys()];
  const paths = ids.map((id) => scriptPath(id.replace(/^mock:|\?.*/g, '')));
  return [...new Set([...paths, ...Object.keys(createRequire(import.meta.url).cache)])].filter(isAbsolute);
}
