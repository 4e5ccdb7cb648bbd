import type { Finding, Subject } from '@leaktight/model';
import type { AcceptedLeak } from './accepted-leak.ts';
import { describeLeak } from './describe-leak.ts';

/** `a.js > list` for `a.js > list.head > .next…`. Nothing for a holder that is no chain. */
const chainOwnerIn = (where = ''): string | undefined => /^(.*)\.[^.>]+ > [^>]*…$/.exec(where)?.[1];

/**
 * The entries that name this leak in another form, and so by another id. A doubly linked list can be reached from either
 * end, and an element that is left in the page may have been accepted as the memory that it takes.
 */
export function acceptedInOtherForm(finding: Finding, subject: Subject, entries: AcceptedLeak[]): string[] {
  if (finding.kind !== 'heap' && finding.kind !== 'node') return [];
  const { where, tests } = describeLeak(finding, subject, { heap: 'replay', strict: false });
  const owner = chainOwnerIn(where);
  const isTheSame = (entry: AcceptedLeak): boolean =>
    finding.kind === 'node'
      ? entry.tests.some((test) => tests.includes(test))
      : owner !== undefined && chainOwnerIn(entry.where) === owner;
  return entries.filter((entry) => entry.what === `heap: ${finding.className}` && isTheSame(entry)).map(({ id }) => id);
}
