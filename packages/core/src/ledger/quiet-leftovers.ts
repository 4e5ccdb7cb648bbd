import { Attachment, isExcusedSite, type Resource } from '@leaktight/resources';
import type { Leftover } from './leftover.ts';
import { type Repetition, statementOf } from './repetition.ts';
import type { Run } from './run.ts';

/** A leftover of a real run that does not hold the process open, and what the replays left at the same site. */
export interface QuietLeftover {
  leftover: Leftover;
  repetition: Repetition | undefined;
}

/**
 * Whether the real run made the same attachment as a replay, without a record. A run records
 * nothing that it attaches to a source that it made itself, so only its replays can show that the
 * source outlives it.
 */
function attachedUnrecorded(real: Run, replayed: Resource): boolean {
  return replayed instanceof Attachment && replayed.source.born >= real.epoch && real.ownSlots.has(replayed.slot);
}

/**
 * Pairs the real runs' quiet leftovers with what their replays repeated. What only the replays left
 * is not blamed on the test.
 */
export function withRepetitions(
  runs: Run[],
  quiet: Leftover[],
  repetitions: Map<string, Repetition> = new Map(),
): QuietLeftover[] {
  const sites = new Set(quiet.map(({ resource }) => resource.site));
  const unmatched = [...repetitions].filter(([site]) => !sites.has(site)).map(([, repetition]) => repetition);
  // The real run often reaches a statement through other callers than its replays do, as when it fills a cache.
  const byStatement = new Map(
    unmatched.map((repetition) => [statementOf(repetition.leftovers[0].resource), repetition]),
  );
  const recorded = quiet.map((leftover) => {
    const { resource } = leftover;
    return { leftover, repetition: repetitions.get(resource.site) ?? byStatement.get(statementOf(resource)) };
  });
  const unrecorded = unmatched
    .filter((repetition) => !recorded.some((item) => item.repetition === repetition))
    .filter(({ leftovers: [{ resource }] }) => runs.some((run) => attachedUnrecorded(run, resource)))
    .flatMap((repetition) => repetition.leftovers.map((leftover) => ({ leftover, repetition })));
  return [...recorded, ...unrecorded].filter(({ leftover }) => !isExcusedSite(leftover.resource.site));
}
