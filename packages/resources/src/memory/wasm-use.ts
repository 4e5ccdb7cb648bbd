/** How much of a WebAssembly memory is taken, in bytes. */
export interface MemoryUse {
  size: number;
  /** The end of the last part that is not zero. An allocator writes a header above its newest block. */
  top: number;
  /** The sum of the lines that are not all zero. It shows small blocks that stay below `top`. */
  written: number;
  /** Differs when the contents do. */
  checksum: number;
}

const { Buffer } = process.getBuiltinModule('node:buffer');

const BLOCK = 65_536;
const LINE_WORDS = 4;
/** Of a larger memory only the size is followed. */
const LARGEST_READ = 256 * 1024 * 1024;

let zeros: Uint8Array | undefined;

/**
 * A module's allocator takes memory in large steps and is often not exported, so its size says little. A fresh
 * memory is all zeros, and a program that frees what it takes soon stops reaching new places in it.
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

/** In bytes, by the measure that moved most. A step in size is mostly room to spare, so it counts only by itself. */
export function growthBetween(before: MemoryUse, after: MemoryUse): number {
  const inside = Math.max(after.top - before.top, after.written - before.written);
  return inside > 0 ? inside : Math.max(0, after.size - before.size);
}
