import type { RawFrame } from '@leaktight/model';
import { findMaker } from '../maker.ts';
import { type Call, patch, replace, wrapClass } from '../patch.ts';
import { isTracking } from '../tracking.ts';
import { type MemoryUse, useOf } from './wasm-use.ts';

interface Memory {
  buffer: ArrayBufferLike;
}

interface Instance {
  exports: Record<string, unknown>;
}

/** A WebAssembly memory that the project or a dependency made. */
export class WasmMemory {
  readonly #memory: WeakRef<Memory>;

  constructor(
    memory: Memory,
    /** Where it, or its module's instance, was made. */
    readonly frames: RawFrame[],
  ) {
    this.#memory = new WeakRef(memory);
  }

  get isCollected(): boolean {
    return this.#memory.deref() === undefined;
  }

  /** Reads all of the memory, which takes about a millisecond for each 10 MB. */
  use(): MemoryUse | undefined {
    const memory = this.#memory.deref();
    return memory && useOf(memory.buffer);
  }
}

const FIRST_PRUNE = 64;

const seen = new WeakSet<object>();
let memories: WasmMemory[] = [];
let pruneAt = FIRST_PRUNE;

/** Those of this thread that are still alive, oldest first. */
export function wasmMemories(): WasmMemory[] {
  if (memories.length > 0) memories = memories.filter(({ isCollected }) => !isCollected);
  pruneAt = FIRST_PRUNE + 2 * memories.length;
  return memories;
}

function note(values: unknown[], frames: RawFrame[]): void {
  for (const value of values as Memory[]) {
    if (Object.prototype.toString.call(value) !== '[object WebAssembly.Memory]' || seen.has(value)) continue;
    seen.add(value);
    if (memories.push(new WasmMemory(value, frames)) >= pruneAt) wasmMemories();
  }
}

const framesOf = ({ entry }: Call): RawFrame[] | undefined =>
  isTracking() ? findMaker(entry, { throughRunner: true })?.frames : undefined;

function construct(call: Call): object {
  const made = call.proceed<Partial<Instance>>();
  const frames = framesOf(call);
  if (frames) note([made, ...Object.values(made.exports ?? {})], frames);
  return made;
}

function instantiate(call: Call): unknown {
  const frames = framesOf(call);
  const result = call.proceed<Promise<Instance | { instance: Instance }>>();
  if (!frames) return result;
  return result.then((made) => {
    note(Object.values(('instance' in made ? made.instance : made).exports), frames);
    return made;
  });
}

export function trackWasm(realm: object): void {
  const namespace = Reflect.get(realm, 'WebAssembly');
  if (!namespace || seen.has(namespace)) return;
  seen.add(namespace);
  for (const name of ['Memory', 'Instance']) replace(namespace, name, wrapClass(namespace[name], construct));
  patch(namespace, ['instantiate', 'instantiateStreaming'], instantiate);
}
