import type { Growth, Sample, SampleFrame } from '@leaktight/heap';
import { originOf, portablePath } from '@leaktight/known';
import { isUsers, type RunningFunction } from './running-functions.ts';

const SMALL_BYTES = 256;
const LARGE_BYTES = 16_384;

/** What esbuild, TypeScript, SWC, Babel and Oxc turn `using` into. */
const USING_HELPER =
  /^(__using|__callDispose|__knownSymbol|__addDisposableResource|__disposeResources|_ts_(add_disposable_resource|dispose_resources)|_?using(Ctx)?\d*)$/;

/** The steps of their disposal loops. */
const DISPOSAL_STEP = /^(d|next|err|fail)$/;

/** The helpers' code is in the user's file, and their records are alive while the checker is disposed. */
function isUsingHelpers(sample: Sample): boolean {
  const [maker = '', caller = ''] = sample.frames().map(({ functionName }) => functionName);
  if (USING_HELPER.test(maker) || maker === 'd') return true;
  return DISPOSAL_STEP.test(maker) && (USING_HELPER.test(caller) || caller === 'd');
}

/** Made by the user's code, or by Node on its behalf. */
function isUsersAllocation(sample: Sample): boolean {
  return isUsers(sample.frames().find(({ url }) => originOf(url) !== 'node')?.url ?? '') && !isUsingHelpers(sample);
}

/**
 * Whether a sample may be one of the user's values. The sampler cannot tell those from the compiled
 * code and feedback that V8 keeps for the user's functions, but most of that is of medium size. An
 * object, array or function always has a small part, so only a lone string of medium size is
 * missed.
 */
export function mayBeUsersValue(sample: Sample): boolean {
  return (sample.size <= SMALL_BYTES || sample.size >= LARGE_BYTES) && isUsersAllocation(sample);
}

/**
 * How many of the user's functions led to the allocation. It is 0 for the runner's work, and for
 * the block's disposal.
 */
export function depthOf(sample: Sample): number {
  const frames = sample.frames();
  if (frames.some(({ functionName }) => USING_HELPER.test(functionName) || functionName === 'd')) return 0;
  const origins = frames.map(({ url }) => originOf(url));
  const ownEnd = origins.includes('runner') ? origins.indexOf('runner') : origins.length;
  const own = origins.slice(0, ownEnd).filter((origin) => origin !== 'node');
  return own.includes('project') ? own.length : 0;
}

/** The frames from the allocation out to the top-level code of a module that loaded in the scope; otherwise none. */
function loadingFrames(sample: Sample, running: RunningFunction[]): SampleFrame[] {
  const frames = sample.frames();
  const end = frames.findLastIndex(({ functionName, url, line, column }, index) => {
    if (line > 1 || functionName !== '') return false;
    const caller = frames[index + 1]?.url ?? '';
    // V8 frees a script that left no function behind, and then knows neither its name nor its lines.
    if (url === '') return line === 0 && (caller.startsWith('node:internal/modules/') || originOf(caller) === 'runner');
    return isUsers(url) && (column <= 1 || !isUsers(caller)) && !running.some((outer) => outer.url === url);
  });
  return frames.slice(0, end + 1);
}

/** A scope's allocations, split into its own and those of the modules that it was the first to load. */
export class ScopeSamples {
  readonly own: Sample[] = [];
  readonly #loadedSizes = new Set<number>();
  readonly #filesRunByLoading = new Set<string>();

  constructor(samples: Sample[], running: RunningFunction[]) {
    for (const sample of samples) {
      const frames = loadingFrames(sample, running);
      for (const { url } of frames) this.#filesRunByLoading.add(url);
      if (frames.length > 0) this.#loadedSizes.add(sample.size);
      else if (!isUsingHelpers(sample)) this.own.push(sample);
    }
  }

  /**
   * Whether a growth came from loading a module. A sample does not identify its object, so this
   * goes by size. It is true if only module loading allocated something of the new object's size,
   * or if loading did so and was also the only code to run in the holder's file.
   */
  isModuleSetUp({ selfSizes: [size = 0], path }: Growth): boolean {
    if (!this.#loadedSizes.has(size)) return false;
    if (!this.own.some((sample) => sample.size === size && isUsersAllocation(sample))) return true;
    const holder = portablePath(path.root, '/');
    const isHolders = (url: string) => portablePath(url, '/') === holder;
    const ownFiles = new Set(this.own.flatMap((sample) => sample.frames().map(({ url }) => url)));
    return [...this.#filesRunByLoading].some(isHolders) && ![...ownFiles].some(isHolders);
  }
}
