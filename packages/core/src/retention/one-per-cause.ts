import type { Growth } from '@leaktight/heap';
import { packageOf } from '@leaktight/known';
import { groupBy, type Observation } from '@leaktight/model';
import { installedPath } from '@leaktight/results';

export interface HeapLeak {
  observation: Observation;
  holder: Growth['holder'];
}

/** A dependency that is misused once fills several holders of its own. In the project each holder needs its own fix. */
function causeOf({ keptAt = [], stack, path, keptBy, uncertain, evidence }: Observation): string {
  const owner =
    keptAt[0]?.package ??
    (keptAt.length > 0 ? undefined : (packageOf(`/${installedPath(path?.root ?? '')}`) ?? stack[0]?.package));
  const holder = JSON.stringify([
    path?.root,
    path?.links.map(({ name }) => name),
    keptAt.length > 0 && path === undefined && keptAt[0],
  ]);
  // The packages of one scope are one library.
  return [owner?.replace(/\/.*/, '') ?? holder, keptBy, uncertain, evidence].join();
}

const weightOf = ({ observation: { keptAt, bytes = 0, fix } }: HeapLeak): number =>
  bytes + (keptAt ? 1e12 : 0) + (fix.startsWith('call ') ? 1e13 : 0);

/** Merges the leaks of one test that one change would mend. The most telling one speaks for the rest. */
export function onePerCause(leaks: HeapLeak[]): HeapLeak[] {
  return [...groupBy(leaks, ({ observation }) => causeOf(observation)).values()].map((group) => {
    const [first, ...others] = group.toSorted((a, b) => weightOf(b) - weightOf(a)) as [HeapLeak, ...HeapLeak[]];
    if (others.length === 0) return first;
    const merged = [...(first.observation.merged ?? []), ...others.map(({ observation }) => observation)];
    const causes = [...new Set([first.observation, ...merged].flatMap((one) => one.causes ?? []))];
    return { ...first, observation: { ...first.observation, merged, ...(causes.length > 0 && { causes }) } };
  });
}

/** A leaked listener also shows in the heap. The tracker's account names the event and the statement, so it wins. */
export function withoutDuplicates(heapLeaks: HeapLeak[], resources: Observation[]): Observation[] {
  const listenerIsReported = resources.some(
    ({ kind, evidence }) => kind === 'listener' && (evidence === 'every-run' || evidence === 'every-test'),
  );
  const distinct = heapLeaks.filter(({ holder }) => !(holder === 'listener' && listenerIsReported));
  return [...distinct.map(({ observation }) => observation), ...resources];
}
