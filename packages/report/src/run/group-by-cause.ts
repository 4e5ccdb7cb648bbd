import type { LeakEntry } from './run-summary.ts';

export type Cause = [LeakEntry, ...LeakEntry[]];

/** One statement can keep several classes of thing, each with an id of its own. The order of the leaks is kept. */
export function groupByCause(leaks: LeakEntry[]): Cause[] {
  const groups: Cause[] = [];
  const byKey = new Map<string, Cause>();
  for (const leak of leaks) {
    const keys = leak.finding.causes ?? [];
    let group = keys.map((key) => byKey.get(key)).find(Boolean);
    if (group) group.push(leak);
    else {
      group = [leak];
      groups.push(group);
    }
    for (const key of keys) if (!byKey.has(key)) byKey.set(key, group);
  }
  return groups;
}
