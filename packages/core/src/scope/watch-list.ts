import { objectIdOf, ownerOf, pathTo } from '@leaktight/heap';
import type { Observation, RawFrame } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { portableHolderPath } from '../growth/describe-growth.ts';
import { runningFunctions } from './running-functions.ts';
import type { ScopeSnapshot } from './scope-snapshot.ts';

interface Watch {
  target: WeakRef<object>;
  label: string | undefined;
  frames: RawFrame[];
}

/** Objects that must be garbage once their scope has ended. */
export class WatchList {
  readonly #watches: Watch[] = [];

  add(target: object, label: string | undefined): void {
    this.#watches.push({ target: new WeakRef(target), label, frames: runningFunctions() });
  }

  /**
   * A WeakRef keeps its target until the current job ends, so only a snapshot can tell whether
   * something else retains it too.
   */
  get needsSnapshot(): boolean {
    return this.#watches.some(({ target }) => target.deref() !== undefined);
  }

  observe({ graph, lasting }: ScopeSnapshot): Observation[] {
    const seen = new Set<number>();
    return this.#watches.flatMap(({ target, label, frames }): Observation[] => {
      const object = target.deref();
      const id = object ? objectIdOf(object) : 0;
      if (id === 0 || seen.has(id) || !lasting.has(id)) return [];
      seen.add(id);
      const owner = ownerOf(graph, id, lasting.withoutLocals);
      const path = pathTo(graph, id, lasting.withoutLocals);
      if (!path || owner === 'runner' || owner === 'engine') return [];
      return [
        {
          kind: 'watch',
          evidence: 'not-collected',
          className: typeof object === 'function' ? 'Function' : graph.name(graph.nodeWithId(id)),
          name: label,
          count: 1,
          stack: resolveFrames(frames, projectRoot()),
          path: portableHolderPath(path),
          fix: 'clear that reference before the scope ends, or hold the object weakly',
          objectIds: [id],
        },
      ];
    });
  }
}
