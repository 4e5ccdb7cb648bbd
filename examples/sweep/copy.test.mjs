import { devNull } from 'node:os';
import { fileURLToPath } from 'node:url';
import { sweepAllocFailures } from 'leaktight';
import { test } from 'vitest';
import { fixedCopy, leakyCopy } from './copy.mjs';

const thisFile = fileURLToPath(import.meta.url);

test('leaky: loses a descriptor when the second open fails', async () => {
  await sweepAllocFailures(() => leakyCopy(thisFile, devNull));
});

test('fixed: closes what it opened on every path', async () => {
  await sweepAllocFailures(() => fixedCopy(thisFile, devNull));
});
