import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { collectGarbage, nextMacrotask } from '@leaktight/heap';
import { causeText, formatBytes, formatCount, type Observation } from '@leaktight/model';
import { ConfigError, projectRoot } from '@leaktight/options';
import { untracked } from '@leaktight/resources';

const PACKAGE = '@airbnb/node-memwatch';
/** The addon hands its statistics over through the thread pool, which takes a few turns of the event loop. */
const STATISTICS_TURNS = 1000;

interface HeapChange {
  size_bytes: number;
  allocated_nodes: number;
  freed_nodes: number;
  details: { what: string; size_bytes: number; '+': number; '-': number }[];
}

interface HeapDiff {
  end(): { change: HeapChange };
}

type Memwatch = EventEmitter & { HeapDiff: new () => HeapDiff };

/** The addon's names for classes, where they differ from leaktight's. */
const MEMWATCH_CLASS: Record<string, string> = { Function: 'Closure', string: 'String', number: 'Number' };

let addon: Memwatch | undefined;
let latestStatistics: Record<string, number> | undefined;

function locateAddon(): string {
  for (const from of [join(projectRoot(), 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve(PACKAGE);
    } catch {
      // The next place may have it.
    }
  }
  throw new ConfigError(
    `engine "memwatch" needs the package ${PACKAGE}, which is not installed. ` +
      `Run "npm install --save-dev ${PACKAGE}", or use engine "v8".`,
  );
}

/** Throws `ConfigError`, before the addon is loaded, wherever it cannot work. */
export function loadMemwatch(): Memwatch {
  if (addon) return addon;
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) {
    throw new ConfigError(
      `engine "memwatch" cannot run in a worker thread, where ${PACKAGE} aborts the process. ` +
        `Use Vitest's "forks" pool, Jest without "workerThreads", or engine "v8".`,
    );
  }
  const path = locateAddon();
  try {
    addon = untracked(() => {
      const loaded: Memwatch = createRequire(path)(path);
      return loaded.on('stats', (statistics) => {
        latestStatistics = statistics;
      });
    });
  } catch (error) {
    throw new ConfigError(
      `engine "memwatch" cannot load ${PACKAGE}. Build it for this version of Node with "npm rebuild ${PACKAGE}", ` +
        `or use engine "v8". The cause: ${causeText(error)}`,
    );
  }
  return addon;
}

/** Compares the heap through the addon's `HeapDiff`, which counts by class and knows no holders. */
export class MemwatchComparison {
  #pending: HeapDiff | undefined = new (loadMemwatch().HeapDiff)();
  #change: HeapChange | undefined;

  /**
   * Whether any new object other than compiled code is alive. A `HeapDiff` can be ended only once,
   * so later calls return true.
   */
  foundNewObjects(): boolean {
    this.#change = this.#pending?.end().change;
    this.#pending = undefined;
    return this.#change?.details.some((row) => row.what !== 'Code' && row['+'] > 0) ?? true;
  }

  /** Waits for the statistics of a fresh collection. */
  async refreshStatistics(): Promise<void> {
    const stale = latestStatistics;
    collectGarbage();
    for (let turn = 0; turn < STATISTICS_TURNS && latestStatistics === stale; turn++) await nextMacrotask();
  }

  annotate(observation: Observation): Observation {
    const { details = [], ...totals } = this.#change ?? {};
    const numbers = Object.entries({ ...totals, ...latestStatistics }).filter(([, value]) => typeof value === 'number');
    const what = MEMWATCH_CLASS[observation.className] ?? observation.className;
    const notes = details
      .filter((row) => row.what === what)
      .map(
        (row) =>
          `memwatch counted ${formatCount(row['+'])} new and ${formatCount(row['-'])} freed of ${what} in the whole ` +
          `heap, a change of ${row.size_bytes < 0 ? '-' : ''}${formatBytes(Math.abs(row.size_bytes))}`,
      );
    const gcStats = Object.fromEntries(numbers) as Record<string, number>;
    return { ...observation, gcStats, notes: [...(observation.notes ?? []), ...notes] };
  }
}
