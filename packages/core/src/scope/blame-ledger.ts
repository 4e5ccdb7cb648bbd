import type { Observation } from '@leaktight/model';

const openLedgers: BlameLedger[] = [];

/**
 * A memory leak is identified by its holder, since its allocation site is only a best guess. A
 * resource is identified by where it was made.
 */
function keyOf({ kind, className, name, path, stack }: Observation): string {
  if (kind === 'heap') return JSON.stringify([kind, path?.root, path?.links.map((link) => link.name)]);
  return JSON.stringify([kind, className, name, stack[0]]);
}

function less(observation: Observation, blamed: Pick<Observation, 'count' | 'bytes' | 'heldObjects'>): Observation {
  const { count, bytes, heldObjects, path } = observation;
  const rest = count - blamed.count;
  const links = path?.links.map((link) => (link.growsBy ? { ...link, growsBy: rest } : link));
  return {
    ...observation,
    count: rest,
    ...(bytes !== undefined && { bytes: Math.max(0, bytes - (blamed.bytes ?? 0)) }),
    ...(heldObjects !== undefined && { heldObjects: Math.max(0, heldObjects - (blamed.heldObjects ?? 0)) }),
    ...(path && links && { path: { ...path, links } }),
  };
}

/** Remembers what the scopes nested in one scope have already reported, so that each leak is blamed once. */
export class BlameLedger {
  readonly #blamed = new Map<string, { count: number; bytes: number; heldObjects: number }>();

  constructor() {
    openLedgers.push(this);
  }

  /** Tells the enclosing scopes that these leaks have been reported. */
  blame(observations: Observation[]): void {
    for (const outer of openLedgers.slice(0, Math.max(0, openLedgers.indexOf(this)))) {
      for (const observation of observations) {
        const sum = outer.#blamed.get(keyOf(observation)) ?? { count: 0, bytes: 0, heldObjects: 0 };
        sum.count += observation.count;
        sum.bytes += observation.bytes ?? 0;
        sum.heldObjects += observation.heldObjects ?? 0;
        outer.#blamed.set(keyOf(observation), sum);
      }
    }
  }

  unblamed(observations: Observation[]): Observation[] {
    return observations
      .map((observation) => {
        const blamed = this.#blamed.get(keyOf(observation));
        return blamed ? less(observation, blamed) : observation;
      })
      .filter(({ count }) => count > 0);
  }

  close(): void {
    const index = openLedgers.indexOf(this);
    if (index >= 0) openLedgers.splice(index, 1);
  }
}
