import { groupBy } from '@leaktight/model';
import type { Candidate } from '../../replay/candidate.ts';
import type { HeapLeaks } from '../heap-leak.ts';
import type { Inquiry } from '../inquiry.ts';
import type { Suspect } from '../suspect.ts';
import type { Casebook } from './casebook.ts';
import { isOnlyWarned, type Kept } from './kept.ts';
import { onePerCause } from './one-per-cause.ts';

const isDescribed = ({ proved }: Inquiry, { cause }: Kept): boolean => cause !== undefined && proved.all().has(cause);

/** The tests that fail whatever else they leave. */
export function failingIn(inquiry: Inquiry, casebook: Casebook): Set<Candidate> {
  const isCertain = (kept: Kept): boolean => {
    // Growth by numbers alone may turn out to be only a warning, and a snapshot may show an accepted id.
    const mayChange =
      inquiry.settings.file?.needsExactIds || /^(number|boolean|undefined)$/.test(kept.keeper.entry.className);
    return casebook.outcomeOf(kept) === 'fails' && (!mayChange || isDescribed(inquiry, kept));
  };
  return new Set(casebook.kept.filter(isCertain).map(({ candidate }) => candidate));
}

/** The confirmed suspects, and for each new cause the one test that is cheapest to measure. */
export function toDescribe(
  inquiry: Inquiry,
  casebook: Casebook,
  { screened, confirmed }: Record<'screened' | 'confirmed', Suspect[]>,
): Suspect[] {
  const { needsOwnSizes, file } = inquiry.settings;
  const needsSnapshot = (kept: Kept): boolean => {
    const outcome = kept.candidate.unchecked === undefined ? casebook.outcomeOf(kept) : undefined;
    if (outcome === undefined || outcome === 'excused' || isDescribed(inquiry, kept)) return false;
    return file?.needsExactIds || (kept.proof.outcome === 'leak' && !isOnlyWarned(kept.keeper));
  };
  const suspects = new Map(confirmed.map((suspect) => [suspect.candidate, suspect]));
  const costOf = ({ candidate }: Kept): number =>
    suspects.has(candidate) ? 0 : candidate.weight * (1 + (candidate.turns ?? 0));
  for (const same of groupBy(
    casebook.kept.filter(needsSnapshot),
    (kept) => (!needsOwnSizes && kept.cause) || kept,
  ).values()) {
    const { candidate } = same.toSorted((a, b) => costOf(a) - costOf(b))[0] as Kept;
    const unsampled = { candidate, rounds: [], grownCollections: [], census: false, interval: 1, externalBytes: 0 };
    const known = suspects.get(candidate) ?? screened.find((suspect) => suspect.candidate === candidate) ?? unsampled;
    const isSteady = casebook.kept.every(
      (kept) => kept.candidate !== candidate || kept.keeper.runs.grew === kept.keeper.runs.total,
    );
    suspects.set(candidate, { ...known, isProved: true, isSteady });
  }
  return [...suspects.values()];
}

/** A test whose leak is proved has its verdict, even if it could not run again afterwards. */
export function leaksIn(casebook: Casebook, others: HeapLeaks): HeapLeaks {
  const leaks: HeapLeaks = new Map(others);
  for (const [candidate, all] of groupBy(casebook.kept, (kept) => kept.candidate)) {
    const own = all.flatMap((kept) => {
      const observation = casebook.observationOf(kept);
      return observation ? { observation, holder: kept.holderClass ?? 'user' } : [];
    });
    if (own.length === 0) continue;
    if (
      candidate.failedAgain &&
      all.some((kept) => kept.proof.outcome === 'leak' && (kept.proof.exhausted || candidate.hung))
    ) {
      Object.assign(candidate, { unchecked: undefined, failedAgain: false });
    }
    if (candidate.unchecked === undefined || !candidate.failedAgain)
      leaks.set(candidate, [...onePerCause(own), ...(others.get(candidate) ?? [])]);
  }
  return leaks;
}
