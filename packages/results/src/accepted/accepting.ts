import type { Observation, Subject } from '@leaktight/model';
import { coarseId, distinguishingNames, leakId } from '../ids/leak-id.ts';
import { mentions, stableText } from '../ids/names.ts';
import { acceptedIds } from './accepted-ids.ts';
import type { AcceptedLeak } from './accepted-leak.ts';
import { testLabel, whatOf, whereOf } from './describe-leak.ts';
import { isInOtherForm } from './other-forms.ts';

const textOf = (what: string, where: string | undefined): string => `${what} ${where ?? ''}`;

/** Whether the entry describes another leak, which differs from this one only in a distinguishing name. */
function namesAnother({ what, where }: AcceptedLeak, leak: Observation, subject: Subject): boolean {
  const isTwin = (stored: string, own: string): boolean => stored !== own && stableText(stored) === stableText(own);
  const lacksName = distinguishingNames(leak, subject).some((name) => !mentions(textOf(what, where), name));
  return lacksName && (isTwin(what, whatOf(leak)) || isTwin(where ?? '', whereOf(leak) ?? ''));
}

/**
 * Version 0.1 gave `sha256Seen` and `sha512Seen` the same id, and its entry names whichever was
 * seen first. If both leaked when the entry was written, it also lists the other's cause or, if it
 * has no causes, the other's test.
 */
function isMeantByCoarseId(entry: AcceptedLeak, leak: Observation, subject: Subject, all: Observation[]): boolean {
  if (!namesAnother(entry, leak, subject)) return true;
  if (entry.causes || entry.tests.length < 2 || !entry.tests.includes(testLabel(subject))) return false;
  return !all.some((other) => coarseId(other, subject) === entry.id && !namesAnother(entry, other, subject));
}

/** The ids of the accepted entries that excuse a leak. `all` is everything that was observed of the same subject. */
export function acceptedAs(leak: Observation, subject: Subject, all: Observation[] = [leak]): string[] {
  const { entries, idsByCause } = acceptedIds();
  if (entries.size === 0) return [];
  const byId = [leak, ...(leak.merged ?? [])].flatMap((part) => {
    const [exact, coarse] = [entries.get(leakId(part, subject)), entries.get(coarseId(part, subject))];
    return [exact?.id, coarse && isMeantByCoarseId(coarse, part, subject, all) ? coarse.id : undefined];
  });
  const byCause = (leak.causes ?? []).flatMap((cause) => idsByCause.get(cause) ?? []);
  const found = [...byId, ...byCause].filter((id) => id !== undefined);
  if (found.length > 0) return [...new Set(found)];
  return [...entries.values()].filter((entry) => isInOtherForm(entry, leak, subject, all)).map(({ id }) => id);
}
