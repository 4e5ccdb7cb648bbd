type Counters = Record<string, number | number[]>;
export type IstanbulCoverage = Record<string, Record<string, Counters | undefined>>;

const COUNTER_GROUPS = ['s', 'f', 'b', 'bT'];

/** Saves the counters that instrumented code keeps, and returns the function that puts them back. */
export function saveIstanbulCounts(coverage: IstanbulCoverage = {}): () => void {
  const saved = new Map<string, (Counters | undefined)[]>();
  for (const [path, file] of Object.entries(coverage)) {
    saved.set(path, structuredClone(COUNTER_GROUPS.map((group) => file[group])));
  }
  return () => {
    for (const [path, file] of Object.entries(coverage)) {
      const groups = saved.get(path);
      if (!groups) delete coverage[path];
      else for (const [index, group] of COUNTER_GROUPS.entries()) Object.assign(file[group] ?? {}, groups[index]);
    }
  };
}
