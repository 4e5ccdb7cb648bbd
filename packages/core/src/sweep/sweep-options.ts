import { checkShape, type Shape } from '@leaktight/options';
import type { AllocKind } from '@leaktight/resources';

export interface SweepOptions {
  /** The kinds to refuse. By default those a real system can run out of: all but `timer`, `listener` and `port`. */
  kinds?: AllocKind[];
  /** The most allocations to refuse, one in each run. 200 by default. */
  maxRuns?: number;
  /** No run starts after this many milliseconds. 30,000 by default. */
  maxMs?: number;
  /** A run that takes longer than this has hung. 3,000 by default. */
  timeoutMs?: number;
}

const CAN_RUN_OUT: AllocKind[] = ['fd', 'socket', 'server', 'watcher', 'process', 'worker', 'buffer'];
const ALL_KINDS: AllocKind[] = [...CAN_RUN_OUT, 'timer', 'listener', 'port'];
const DEFAULTS = { kinds: CAN_RUN_OUT, maxRuns: 200, maxMs: 30_000, timeoutMs: 3000 };

const SHAPE: Shape = {
  type: 'object',
  fields: {
    kinds: { type: 'list', item: { type: 'choice', values: ALL_KINDS } },
    maxRuns: { type: 'integer', minimum: 1 },
    maxMs: { type: 'integer', minimum: 1 },
    timeoutMs: { type: 'integer', minimum: 1, maximum: 2 ** 31 - 1 },
  },
};

/** Throws `ConfigError`. */
export function sweepSettings(options: SweepOptions): Required<SweepOptions> {
  return { ...DEFAULTS, ...(checkShape(SHAPE, options, () => 'sweepAllocFailures()') as SweepOptions) };
}
