import { growthBetween, type MemoryUse, type WasmMemory, wasmMemories } from '@leaktight/resources';
import type { Owner } from './run.ts';

export type WasmUses = Map<WasmMemory, MemoryUse>;

/** Scanning the memories is slow, so only a test's first replays are watched. */
const WATCHED_RUNS = 2;

export function wasmUses(): WasmUses {
  const uses: WasmUses = new Map();
  for (const memory of wasmMemories()) {
    const use = memory.use();
    if (use) uses.set(memory, use);
  }
  return uses;
}

/** The bytes that each memory has gained, for those that were there before and have gained any. */
export function wasmGrowth(before: WasmUses, after: WasmUses): Map<WasmMemory, number> {
  const growth = new Map<WasmMemory, number>();
  for (const [memory, use] of after) {
    const bytes = growthBetween(before.get(memory) ?? use, use);
    if (bytes > 0) growth.set(memory, bytes);
  }
  return growth;
}

/** Notices the tests whose first replays each took more WebAssembly memory. */
export class WasmWatch {
  readonly #growths = new Map<Owner, number[]>();
  #before: WasmUses | undefined;

  runStarts(test: Owner): void {
    const growths = this.#growths.get(test) ?? [];
    const isWatched = growths.length < WATCHED_RUNS && !growths.includes(0) && wasmMemories().length > 0;
    this.#before = isWatched ? wasmUses() : undefined;
  }

  runEnded(test: Owner): void {
    if (!this.#before) return;
    const bytes = Math.max(0, ...wasmGrowth(this.#before, wasmUses()).values());
    this.#growths.set(test, [...(this.#growths.get(test) ?? []), bytes]);
    this.#before = undefined;
  }

  /** In bytes. Zero, unless every watched run took some. */
  growthPerRun(test: Owner): number {
    const growths = this.#growths.get(test) ?? [];
    return growths.length === WATCHED_RUNS ? Math.min(...growths) : 0;
  }
}
