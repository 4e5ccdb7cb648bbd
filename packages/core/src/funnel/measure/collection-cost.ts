import { getHeapStatistics } from 'node:v8';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { CONFIRM } from '../limits.ts';

/** About how long a full collection would take now. */
export const collectionMs = (): number => (getHeapStatistics().used_heap_size / MEGABYTE) * CONFIRM.collectionMs;
