import type { NotReplayed, Observation, Subject } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { maskLeak, maskMessage } from '@leaktight/platform';
import { leakId } from '@leaktight/results';
import type { HeapLeak } from '../retention/one-per-cause.ts';

/** What the replays showed of one test or suite. Levels, rules and accepted leaks are applied to it in each run. */
export interface ReplayVerdict {
  /** A digest of the real run's quiet leftovers. The verdict holds only for a run that leaves the same. */
  left: string;
  heap: HeapLeak[];
  /** The reported resources that do not hold the process open. Only replays can tell whether they pile up. */
  resources: Observation[];
  stopped?: NotReplayed | undefined;
}

/** Undefined if masking its secrets would change a leak's id. */
export function safeToStore(verdict: ReplayVerdict, subject: Subject): ReplayVerdict | undefined {
  let keepsIds = true;
  const masked = (leak: Observation): Observation => {
    const { preview, merged, ...rest } = leak;
    const copy = maskLeak<Observation>(currentOptions().previews ? { ...rest, preview } : rest);
    keepsIds &&= leakId(copy, subject) === leakId(leak, subject);
    return { ...copy, merged: merged?.map(masked) };
  };
  const { stopped } = verdict;
  const stored = {
    ...verdict,
    heap: verdict.heap.map((leak) => ({ ...leak, observation: masked(leak.observation) })),
    resources: verdict.resources.map(masked),
    stopped: stopped && {
      ...stopped,
      reason: maskMessage(stopped.reason),
      detail: stopped.detail && maskMessage(stopped.detail),
    },
  };
  return keepsIds ? stored : undefined;
}

/**
 * The observations in `all` that are not in `fresh`. Undefined if one of `fresh` was merged with
 * another, so that they cannot be separated.
 */
export function beyond(all: Observation[], fresh: Observation[]): Observation[] | undefined {
  const known = new Set(fresh.map((one) => JSON.stringify(one)));
  const others = all.filter((one) => !known.has(JSON.stringify(one)));
  return others.length + fresh.length === all.length ? others : undefined;
}
