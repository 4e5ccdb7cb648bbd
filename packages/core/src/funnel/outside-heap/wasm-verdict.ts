/** What one pass of runs added to one WebAssembly memory, measured after teardown and a collection. */
export interface WasmPass {
  runs: number;
  bytes: number;
  /** The pass's own hooks made the memory and its teardown changed it. No later pass can show what that freed. */
  mayBeFreed: boolean;
}

const MEGABYTE = 1024 * 1024;
/** Growth that goes on for this long, or this far, is not a cache filling or a module's own collector waiting. */
const RUNS_TO_PROVE = 500;
const BYTES_TO_PROVE = 8 * MEGABYTE;
const LEAST_PASSES = 4;
/** Less than this in each run is a counter, or an allocator settling. */
const LEAST_BYTES_A_RUN = 8;

const sum = (passes: WasmPass[], key: 'runs' | 'bytes'): number => passes.reduce((all, pass) => all + pass[key], 0);

/** All passes are equally long, so that each can live on what the teardown of the one before has freed. */
export function runsPerPass(bytesPerRun: number): number {
  const runs = Math.min(RUNS_TO_PROVE, BYTES_TO_PROVE / bytesPerRun);
  return Math.max(2, Math.ceil(runs / LEAST_PASSES));
}

export function judgeWasm(passes: WasmPass[]): 'no leak' | 'leak' | 'may be freed' | 'undecided' {
  if (passes.some(({ runs, bytes }) => bytes < LEAST_BYTES_A_RUN * runs)) return 'no leak';
  const isEnough = sum(passes, 'runs') >= RUNS_TO_PROVE || sum(passes, 'bytes') >= BYTES_TO_PROVE;
  if (passes.length < LEAST_PASSES || !isEnough) return 'undecided';
  return passes.some(({ mayBeFreed }) => mayBeFreed) ? 'may be freed' : 'leak';
}

export function totalsOf(passes: WasmPass[]): { run: number; total: number }[] {
  return [0, ...passes.map((_, at) => at + 1)].map((count) => {
    const soFar = passes.slice(0, count);
    return { run: sum(soFar, 'runs'), total: sum(soFar, 'bytes') };
  });
}
