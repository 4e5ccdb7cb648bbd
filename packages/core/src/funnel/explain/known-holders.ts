import { types } from 'node:util';
import { type Growth, isCollection, objectsById, sizeOf } from '@leaktight/heap';
import { countOf, shortText } from '@leaktight/model';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { siteOf } from '../../growth/site-of.ts';
import { projectRoot } from '../../options/current.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { type ReplaySession, replayOnce, replayPass } from '../../replay/replay-pass.ts';
import type { HeapLeak, HeapLeaks } from '../heap-leak.ts';
import { candidatesOf, type Suspect } from '../suspect.ts';

const RUNS = 3;
/** Each costs two walks of the heap. */
const MOST_HOLDERS = 8;

/** A collection that grows without bound in one test, and its size after each run of the others. */
interface KnownHolder {
  leak: HeapLeak;
  growth: Growth;
  foundIn: Candidate;
  size(): number;
  gains: Map<Candidate, { sizeBefore: number; gained: number }[]>;
}

function knownHolders(leaks: HeapLeaks): KnownHolder[] {
  const found = [...leaks].flatMap(([foundIn, own]) =>
    own.flatMap((leak) => (leak.growth?.shape === 'collection' ? { leak, growth: leak.growth, foundIn } : [])),
  );
  const distinct = [...new Map(found.map((entry) => [entry.growth.holderId, entry])).values()];
  return distinct.slice(0, MOST_HOLDERS).flatMap((entry) => {
    const [holder] = objectsById([entry.growth.holderId]);
    if (typeof holder !== 'object' || holder === null || types.isProxy(holder)) return [];
    const size = (): number => (isCollection(holder) ? sizeOf(holder) : Reflect.ownKeys(holder).length);
    return { ...entry, size, gains: new Map() };
  });
}

/** Finds which suspects add to a holder that is already known to leak. That takes no mark and no snapshot. */
export async function blameByKnownHolders(
  session: ReplaySession,
  suspects: Suspect[],
  known: HeapLeaks,
): Promise<HeapLeaks> {
  if (suspects.length === 0) return new Map();
  const holders = knownHolders(known);
  if (holders.length === 0) return new Map();
  const lenient = { ...session, lenient: true };
  await replayPass(lenient, candidatesOf(suspects), async (neighbours) => {
    for (let run = 0; run < RUNS; run++) {
      for (const candidate of neighbours) {
        const sizes = holders.map(({ size }) => size());
        await replayOnce(lenient, candidate);
        holders.forEach(({ size, gains }, index) => {
          const sizeBefore = sizes[index] as number;
          gains.set(candidate, [...(gains.get(candidate) ?? []), { sizeBefore, gained: size() - sizeBefore }]);
        });
      }
    }
  });
  const blamed = suspects.map(
    (suspect) => [suspect.candidate, holders.flatMap((at) => leakInto(at, suspect))] as const,
  );
  return new Map(blamed.filter(([candidate, leaks]) => leaks.length > 0 && candidate.unchecked === undefined));
}

function leakInto({ leak, growth, foundIn, size, gains }: KnownHolder, suspect: Suspect): HeapLeak[] {
  const runs = gains.get(suspect.candidate) ?? [];
  const count = Math.min(...runs.map(({ gained }) => gained));
  // Its suite's teardown may have taken the entries out again.
  if (runs.length < RUNS || count <= 0 || size() < (runs[0]?.sizeBefore ?? 0) + RUNS * count) return [];
  const { path, notes = [], runs: confirmed } = leak.observation;
  const source = `"${shortText(foundIn.test.name, 60)}", which added to it in ${countOf(confirmed?.grew ?? 0, 'run')}`;
  const links = path?.links.map((link) => (link.growsBy ? { ...link, growsBy: count } : link)) ?? [];
  const observation = {
    ...leak.observation,
    count,
    bytes: Math.round((growth.bytes / growth.count) * count),
    stack: untracked(() => resolveFrames(siteOf(growth, suspect.rounds.flat()), projectRoot())),
    path: path && { ...path, links },
    runs: { grew: RUNS, total: RUNS },
    notes: [...notes, `the holder, type and size were measured on ${source}`],
    preview: undefined,
    growth: undefined,
    objectIds: undefined,
  };
  return [{ holder: leak.holder, observation }];
}
