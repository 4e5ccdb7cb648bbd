import { type Growth, type HeapGraph, heldOnlyBy, objectIdOf } from '@leaktight/heap';
import type { Candidate } from '../../replay/candidate.ts';
import type { Kept } from '../keepers/kept.ts';

/**
 * Leaves out what grows inside the entries of a list that another test leaks into. A test that notifies leaked
 * subscribers makes them grow, and is mended when their leak is. A Map's entries are looked up, so they are meant.
 */
export function withoutConsequences(graph: HeapGraph, growths: Growth[], candidate: Candidate, all: Kept[]): Growth[] {
  const holdersOf = (some: Kept[]): object[] =>
    some.map(({ keeper }) => keeper.holder.deref()).filter((holder) => holder !== undefined);
  const leaks = all.filter(({ proof, keeper }) => proof.outcome === 'leak' && /^(Array|Set)$/.test(keeper.holderType));
  const own = holdersOf(leaks.filter((kept) => kept.candidate === candidate));
  const leakedIds = [...new Set(holdersOf(leaks))].filter((holder) => !own.includes(holder)).map(objectIdOf);
  const known = new Set([...leakedIds, ...own.map(objectIdOf)]);
  if (leakedIds.length === 0 || growths.every(({ holder, holderId }) => holder !== 'user' || known.has(holderId)))
    return growths;
  const isInLeak = heldOnlyBy(graph, leakedIds);
  return growths.filter(({ holderId }) => !isInLeak(holderId));
}
