import { expect, test } from 'vitest';
import { growthBetween, useOf } from '../../src/memory/wasm-use.ts';

function growthBy(change) {
  const memory = new WebAssembly.Memory({ initial: 2 });
  const bytes = new Uint8Array(memory.buffer).fill(1, 0, 1024);
  bytes[70_000] = 1;
  const before = useOf(memory.buffer);
  change(bytes, memory);
  return growthBetween(before, useOf(memory.buffer));
}

test.each([
  ['nothing, where a block is used again', (bytes) => bytes.fill(9, 0, 1024), 0],
  ['the distance to a header above the top', (bytes) => bytes.fill(1, 74_096, 74_097), 4096],
  ['a block that is written below the top', (bytes) => bytes.fill(1, 2048, 2560), 512],
  ['a page that is not written yet', (_, memory) => memory.grow(1), 65_536],
])('growth is %s', (_, change, growth) => {
  expect(growthBy(change)).toBe(growth);
});
