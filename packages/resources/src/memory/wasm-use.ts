/** How much of a WebAssembly memory is taken, in bytes. */
export interface MemoryUse {
  size: number;
  /** The end of the last part that is not zero. An allocator writes a header above its newest block. */
  top: number;
  /** The total size of the 16-byte lines that are not all zero. It reveals small blocks allocated below `top`. */
  written: number;
  /** Differs when the contents do. */
  checksum: number;
}

const { Buffer } = process.getBuiltinModule('node:buffer');

const BLOCK = 65_536;
const LINE_WORDS = 4;
/** A memory larger than this is not scanned, and only its size is followed. */
const LARGEST_READ = 256 * 1024 * 1024;

let zeros: Uint8Array | undefined;

/**
 * Estimates how much of a memory is in use. Its size says little, because a module's allocator
 * takes memory in large steps, and the allocator is often not exported. But fresh memory is all
 * zeros, and a program that frees what it allocates soon stops writing to new places.
 */
export function useOf(buffer: ArrayBufferLike): MemoryUse {
  const use = { size: buffer.byteLength, top: 0, written: 0, checksum: 0 };
  if (use.size > LARGEST_READ) return use;
  zeros ??= new Uint8Array(BLOCK);
  for (let start = 0; start + BLOCK <= use.size; start += BLOCK) {
    if (Buffer.compare(new Uint8Array(buffer, start, BLOCK), zeros) === 0) continue;
    const words = new Int32Array(buffer, start, BLOCK / 4);
    for (let at = 0; at < words.length; at += LINE_WORDS) {
      if (!(words[at] || words[at + 1] || words[at + 2] || words[at + 3])) continue;
      for (let word = at; word < at + LINE_WORDS; word++) {
        use.checksum = (Math.imul(use.checksum, 31) + (words[word] as number)) | 0;
      }
      use.written += 4 * LINE_WORDS;
      use.top = start + 4 * (at + LINE_WORDS);
    }
  }
  return use;
}

/**
 * The growth in bytes, by whichever measure of the contents rose most. A rise in size is mostly
 * spare room, so it counts only when the contents show none.
 */
export function growthBetween(before: MemoryUse, after: MemoryUse): number {
  const inside = Math.max(after.top - before.top, after.written - before.written);
  return inside > 0 ? inside : Math.max(0, after.size - before.size);
}
