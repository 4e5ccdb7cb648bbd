import type { Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/report';
import { isUsers, type RunningFunction } from './running-functions.ts';

/** What esbuild, TypeScript, SWC, Babel and Oxc turn `using` into. */
const USING_HELPER =
  /^(__using|__callDispose|__knownSymbol|__addDisposableResource|__disposeResources|_ts_(add_disposable_resource|dispose_resources)|_?using(Ctx)?\d*)$/;

/** The helpers' code is in the user's file, and their records are alive while the checker is disposed. */
export function isUsingHelpers(sample: Sample): boolean {
  const [maker, caller] = sample.frames();
  return USING_HELPER.test((maker?.functionName === 'next' ? caller : maker)?.functionName ?? '');
}

/** Made by the user's code, or by Node on its behalf. */
export function isUsersAllocation(sample: Sample): boolean {
  return isUsers(sample.frames().find(({ url }) => originOf(url) !== 'node')?.url ?? '') && !isUsingHelpers(sample);
}

/** Made under the top-level code of a module that was not running when the scope began. */
export function isLoadingModule(sample: Sample, running: RunningFunction[]): boolean {
  const frames = sample.frames();
  return frames.some(({ functionName, url, line, column }, index) => {
    const isCalledByLoader = column <= 1 || !isUsers(frames[index + 1]?.url ?? '');
    const isModuleCode = line <= 1 && functionName === '' && isCalledByLoader && isUsers(url);
    return isModuleCode && !running.some((outer) => outer.url === url);
  });
}
