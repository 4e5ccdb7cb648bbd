import { type HeapGraph, takeSnapshot } from '@leaktight/heap';
import { portablePath } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { projectRoot, unlinkSync } from '@leaktight/options';
import { traceOf } from '@leaktight/platform';
import { recordFor } from '@leaktight/results';
import { LastingObjects } from './lasting-objects.ts';
import { isLastMark } from './object-ids.ts';
import type { RunningFunction } from './running-functions.ts';

/** The portable path of the file that a scope is in, or empty. */
export function fileOf([innermost]: RunningFunction[]): string {
  return innermost ? portablePath(innermost.url, projectRoot()) : '';
}

/** The snapshot at the end of a scope. It is taken on first use, and then shared. */
export class ScopeSnapshot {
  readonly running: RunningFunction[];
  readonly #options: Options;
  #graph: HeapGraph | undefined;
  #lasting: LastingObjects | undefined;
  #keptAs: string | undefined;

  constructor(options: Options, running: RunningFunction[]) {
    this.#options = options;
    this.running = running;
  }

  get graph(): HeapGraph {
    if (this.#graph) return this.#graph;
    if (this.#options.keepSnapshots) {
      const subject = { scope: 'block' as const, file: fileOf(this.running), names: [] };
      this.#keptAs ??= recordFor(subject, this.#options, true)?.snapshotPath();
    }
    this.#graph = takeSnapshot({ keepAs: this.#keptAs, idsWillBeForgotten: isLastMark() });
    traceOf('heap').print('snapshot taken for a scope');
    return this.#graph;
  }

  get lasting(): LastingObjects {
    this.#lasting ??= new LastingObjects(this.graph, this.running);
    return this.#lasting;
  }

  /**
   * Adds the path of the kept snapshot (see `keepSnapshots`) to the leaks. If there is no leak, the
   * file is removed.
   */
  keepFor(observations: Observation[]): Observation[] {
    const path = this.#keptAs;
    if (path === undefined) return observations;
    const isInSnapshot = ({ objectIds, evidence }: Observation) =>
      objectIds !== undefined && evidence !== 'set-up-once';
    if (!observations.some(isInSnapshot)) unlinkSync(path);
    const snapshotFile = portablePath(path, projectRoot());
    return observations.map((observation) =>
      isInSnapshot(observation) ? { ...observation, snapshotFile } : observation,
    );
  }
}
