import { WASM } from './limits.ts';

/** What one pass of runs added to one WebAssembly memory, measured after teardown and a collection. */
export interface WasmPass {
  runs: number;
  bytes: number;
  /** The pass's own hooks made the memory and its teardown changed it. No later pass can show what that freed. */
  mayBeFreed: boolean;
}

const sum = (passes: WasmPass[], key: 'runs' | 'bytes'): number => passes.reduce((all, pass) => all + pass[key], 0);

/** All passes are equally long, so that each can live on what the teardown of the one before has freed. */
export function runsPerPass(bytesPerRun: number): number {
  const runs = Math.min(WASM.runsToProve, WASM.bytesToProve / bytesPerRun);
  return Math.max(2, Math.ceil(runs / WASM.leastPasses));
}

export function judgeWasm(passes: WasmPass[]): 'no leak' | 'leak' | 'may be freed' | 'undecided' {
  if (passes.some(({ runs, bytes }) => bytes < WASM.leastBytesPerRun * runs)) return 'no leak';
  const isEnough = sum(passes, 'runs') >= WASM.runsToProve || sum(passes, 'bytes') >= WASM.bytesToProve;
  if (passes.length < WASM.leastPasses || !isEnough) return 'undecided';
  return passes.some(({ mayBeFreed }) => mayBeFreed) ? 'may be freed' : 'leak';
}

export function totalsOf(passes: WasmPass[]): { run: number; total: number }[] {
  return [0, ...passes.map((_, at) => at + 1)].map((count) => {
    const soFar = passes.slice(0, count);
    return { run: sum(soFar, 'runs'), total: sum(soFar, 'bytes') };
  });
}
