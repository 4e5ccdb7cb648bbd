import { Attachment, isExcusedSite, type Resource } from '@leaktight/resources';
import type { Leftover } from './leftover.ts';
import { type Repetition, statementOf } from './repetition.ts';
import type { Run } from './run.ts';

/** Something that a real run left, and what its replays did at the same place. */
export interface QuietLeftover {
  leftover: Leftover;
  repetition: Repetition | undefined;
}

/**
 * A run records nothing that it attaches to a source of its own, so only its replays can show that the source lasts.
 * This says whether the real run did what a replay is seen to do.
 */
function attachedUnrecorded(real: Run, replayed: Resource): boolean {
  return replayed instanceof Attachment && replayed.source.born >= real.epoch && real.ownSlots.has(replayed.slot);
}

/** Pairs the real runs' quiet leftovers with the repetitions. What only the replays did is not the test's. */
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
