import { now } from '@leaktight/resources';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import type { HeapLeaks } from '../heap-leak.ts';
import type { FunnelSettings } from '../settings.ts';
import { affordable, costOfTrying } from '../soak/trial-cost.ts';
import type { Suspect } from '../suspect.ts';
import { traceReplay } from '../trace.ts';
import { explain } from './explain.ts';
import { blameByKnownHolders } from './known-holders.ts';
import { likenessTo, oneOfEachKind } from './resemblance.ts';

/** Up to this share of the time allowed, trying every suspect is cheaper than risking a second snapshot. */
const CHEAP_SHARE = 0.2;
const ALIKE = 0.5;

/**
 * Explains a file's suspects within `confirmMs`. Many suspects mostly have one cause, so when trying them all would be
 * slow, one of each kind goes first and settles the others where it can.
 */
export async function explainMany(
  session: ReplaySession,
  suspects: Suspect[],
  settings: FunnelSettings,
): Promise<HeapLeaks> {
  const deadline = now() + settings.confirmMs;
  const leaks: HeapLeaks = new Map();
  const tryInTime = async (chosen: Suspect[], share: number): Promise<Suspect[]> => {
    const confirmMs = share * Math.max(0, deadline - now());
    const tried = affordable(chosen, confirmMs);
    for (const [candidate, own] of await explain(session, tried, { ...settings, confirmMs })) leaks.set(candidate, own);
    return tried;
  };

  let open = suspects;
  const representatives =
    costOfTrying(suspects) > CHEAP_SHARE * settings.confirmMs ? oneOfEachKind(suspects) : suspects;
  if (representatives.length < suspects.length) {
    const tried = await tryInTime(representatives, 1 / 2);
    const likeCleared = likenessTo(tried.filter(({ candidate }) => leaks.get(candidate)?.length === 0));
    const likeLeaking = likenessTo(tried.filter(({ candidate }) => leaks.get(candidate)?.length));
    open = without(suspects, tried).filter((suspect) => likeCleared(suspect) < 1);
    for (const [candidate, own] of await blameByKnownHolders(session, open, leaks)) leaks.set(candidate, own);
    open = open.filter(({ candidate }) => !leaks.has(candidate));
    if (now() + costOfTrying(open) > deadline) {
      for (const { candidate } of open.filter((suspect) => likeLeaking(suspect) >= ALIKE)) {
        candidate.unchecked ??= 'it seems to share a leak that another test of its file was checked for';
      }
    }
    open = open.filter(({ candidate }) => candidate.unchecked === undefined);
    traceReplay('%d suspects were tried first, and %d of the others stay in doubt', tried.length, open.length);
  }
  if (open.length > 0) open = without(open, await tryInTime(open, 1));
  for (const { candidate } of open) candidate.unchecked ??= 'it may leak, but "confirmMs" left no time to confirm that';
  return leaks;
}

function without(suspects: Suspect[], others: Suspect[]): Suspect[] {
  return suspects.filter((suspect) => !others.includes(suspect));
}
