import { Attachment, isExcusedSite, type Resource } from '@leaktight/resources';
import { type Repetition, statementOf } from './repetition.ts';
import type { Run } from './run.ts';
import type { Sighting } from './sight.ts';

/** Something that a real run left, and what its replays did at the same place. */
export interface QuietLeftover {
  sighting: Sighting;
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
  quiet: Sighting[],
  repetitions: Map<string, Repetition> = new Map(),
): QuietLeftover[] {
  const sites = new Set(quiet.map(({ resource }) => resource.site));
  const unmatched = [...repetitions].filter(([site]) => !sites.has(site)).map(([, repetition]) => repetition);
  // A first run often reaches the same statement by another way, as when it fills a cache.
  const byStatement = new Map(
    unmatched.map((repetition) => [statementOf(repetition.sightings[0].resource), repetition]),
  );
  const recorded = quiet.map((sighting) => {
    const { resource } = sighting;
    return { sighting, repetition: repetitions.get(resource.site) ?? byStatement.get(statementOf(resource)) };
  });
  const unrecorded = unmatched
    .filter((repetition) => !recorded.some((leftover) => leftover.repetition === repetition))
    .filter(({ sightings: [{ resource }] }) => runs.some((run) => attachedUnrecorded(run, resource)))
    .flatMap((repetition) => repetition.sightings.map((sighting) => ({ sighting, repetition })));
  return [...recorded, ...unrecorded].filter(({ sighting }) => !isExcusedSite(sighting.resource.site));
}
