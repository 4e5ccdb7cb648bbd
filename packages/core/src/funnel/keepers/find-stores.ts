import { types } from 'node:util';
import { entriesIn } from '@leaktight/heap';
import { hasFakeTimers } from '@leaktight/known';
import { harmlessText } from '../../keeping/code/gauges.ts';
import { type Store, storesTo } from '../../keeping/code/holder-uses.ts';
import { keeperKindOf } from '../../keeping/keeper-kind.ts';
import type { KeepingFrame } from '../../keeping/keeping-stack.ts';
import { type Logpoint, withLogpoints } from '../../keeping/logpoints.ts';
import type { Candidate } from '../../replay/candidate.ts';
import { type ReplaySession, replayOnce } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import { KEEPERS } from '../limits.ts';
import { type Keeper, newestEntryOf, typeOf } from '../measure/keeper.ts';

/** A script that may hold the statement, and the name by which it would know the holder. */
export interface StoreQuery {
  url: string;
  name: string;
}

/** A statement that ran in every run but one at most, and the holder that it had before it. */
export interface FoundStore {
  name: string;
  keeper: Keeper;
  /** Follows a holder that the statement replaces. */
  point: Omit<Logpoint, 'reached'>;
}

interface Sighting {
  frames: KeepingFrame[];
  hasFakeTimers: boolean;
  /** Before the first store of each run that reached it. */
  sizes: number[];
  lastRun: number;
  holder: unknown;
}

/** Each costs a compilation whenever it is reached. */
const MOST_STORES = 60;
/** A statement that fills many holders in one run is making them. */
const MOST_HOLDERS = 64;

export function sizeOfValue(value: unknown): number {
  if (typeof value === 'string') return value.length;
  return typeof value === 'object' && value !== null && !types.isProxy(value) ? entriesIn(value) : 0;
}

function storesFor(
  { scripts }: Inquiry,
  queries: StoreQuery[],
): (FoundStore['point'] & { name: string; store: Store })[] {
  const distinct = new Map(queries.map((query) => [`${scripts.at(query.url)?.place.url} ${query.name}`, query]));
  const stores = [...distinct.values()].flatMap(({ url, name }) => {
    const script = scripts.at(url);
    const syntax = script?.source.includes(name) ? script.syntax : undefined;
    return (syntax ? storesTo({ syntax, name, scope: syntax.root }) : []).flatMap((store) => {
      const holder = syntax && harmlessText(syntax, store.target);
      return holder ? { url, name, store, offset: syntax.stopBefore(store.node), expressions: [holder] } : [];
    });
  });
  return stores.slice(0, MOST_STORES);
}

function keeperFrom(
  store: Store,
  { frames, hasFakeTimers, sizes, holder }: Sighting,
  total: number,
): Keeper | undefined {
  const after = store.replaces ? sizes : [...sizes, sizeOfValue(holder)];
  const gains = after
    .slice(1)
    .map((size, run) => size - (after[run] as number))
    .filter((gain) => gain > 0);
  if (sizes.length < Math.max(2, total - 1)) return undefined;
  const object = typeof holder === 'object' && holder !== null && !store.replaces ? holder : {};
  return {
    kind: keeperKindOf(frames),
    frames,
    store,
    holder: new WeakRef(object),
    holderType: typeOf(store.replaces ? Object(holder) : object),
    entry: store.replaces ? { className: '', preview: '' } : newestEntryOf(object),
    runs: { grew: gains.length, total: total - Number(store.replaces) },
    perRun: gains.at(-1) ?? 1,
    wasEmpty: false,
    hasFakeTimers,
  };
}

/** Finds keeping statements that no wrapper sees, such as `cache[key] = value`, by a logpoint on each likely one. */
export async function findStores(
  inquiry: Inquiry,
  session: ReplaySession,
  candidate: Candidate,
  queries: StoreQuery[],
): Promise<FoundStore[]> {
  const stores = storesFor(inquiry, queries).map((found) => ({ ...found, sightings: new Map<unknown, Sighting>() }));
  let run = 0;
  const points = stores.map(({ url, offset, expressions, store, sightings }): Logpoint => {
    const reached: Logpoint['reached'] = ([holder], stack) => {
      const key = store.replaces ? store : holder;
      if (!sightings.has(key) && run < 2 && sightings.size < MOST_HOLDERS) {
        sightings.set(key, {
          frames: stack(),
          hasFakeTimers: hasFakeTimers(session.realm),
          sizes: [],
          lastRun: -1,
          holder,
        });
      }
      const sighting = sightings.get(key);
      if (!sighting || sighting.lastRun === run) return;
      Object.assign(sighting, { lastRun: run, holder, sizes: [...sighting.sizes, sizeOfValue(holder)] });
    };
    return { url, offset, expressions, reached };
  });
  const isReached = (): boolean => stores.some(({ sightings }) => sightings.size > 0);
  await withLogpoints({ scripts: inquiry.scripts, realm: session.realm }, points, async () => {
    for (; run < KEEPERS.watchRuns && points.length > 0 && (run < 2 || isReached()); run++)
      await replayOnce(session, candidate);
  });
  return stores.flatMap(({ name, store, sightings, url, offset, expressions }) =>
    [...sightings.values()].flatMap((sighting) => {
      const keeper = keeperFrom(store, sighting, run);
      return keeper ? { name, keeper, point: { url, offset, expressions, mostHits: Number.POSITIVE_INFINITY } } : [];
    }),
  );
}
