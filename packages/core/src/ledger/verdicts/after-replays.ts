import { type HolderEvidence, type NotTried, settleUntried } from '@leaktight/rule';
import { type Facts, isByLibrary, LEFT_OPEN, NOT_REPEATED, SET_UP_ONCE, type Verdict } from './facts.ts';

/** What is known of the statement that made a quiet resource, which is one that does not hold the process open. */
export interface SiteHistory {
  /** Missing if the test was not replayed. */
  replays?: { grew: number; total: number } | undefined;
  /**
   * How many of the file's tests that were not replayed left such a resource. Listeners and nodes
   * count only on the same source.
   */
  realRuns: number;
  /** How many resources those tests left in all. */
  entries?: number;
  /** For a listener: the same count as `entries`, but over all of the source's events. */
  entriesOfAnyEvent?: number | undefined;
  /** A later test reused one of them, so they belong to a pool. */
  isPool?: boolean;
  /** A reason to suspect that the replays repeat something that a real program does only once. */
  doubt?: string | undefined;
}

/** The kinds that the system has few of, or only one, so that leaving a single one open is a leak. */
const SCARCE = new Set(['fd', 'lock', 'database']);

const NO_MORE_RUNS: NotTried = { outcome: 'not-tried', why: 'a resource gets no experiment but its replays' };

function evidenceOf(facts: Facts, { replays, realRuns, entries = realRuns, isPool }: SiteHistory): HolderEvidence {
  return {
    // What a test, a double or a tool made is weighed afterwards, by `byItsMaker`.
    owner: facts.madeBy === 'dependency' ? 'dependency' : 'project',
    // A pool stops growing when it is full, and each component adds its style rules once. Only a
    // replay can show that such growth has no end.
    keys: (isPool || facts.isStyle) && !replays ? 'programs' : 'none',
    gainsObjects: true,
    isResource: true,
    realRun: { left: facts.isOnClosedSource && !replays ? 0 : 1, tests: realRuns, entries, isOlderThanTest: true },
    experiments: replays ? { replay: { outcome: replays.grew < 2 ? 'held' : 'broke' } } : {},
  };
}

/**
 * Whether the listener looks like a library's one-time set-up: a pool listens to each of its
 * connections, and a framework to the document.
 */
function isWiring(facts: Facts, entries: number): boolean {
  if (!facts.on) return false;
  const { source, event } = facts.on;
  if (source === 'process') return event === 'exit';
  return isByLibrary(facts) && source !== 'window' && (entries === 1 || source === 'document');
}

/** The verdict on a resource that was not seen to pile up, and that no replay has shown to be harmless. */
function seenTooSeldom(facts: Facts, history: SiteHistory, heap: string): Verdict {
  const { realRuns, entries = realRuns, entriesOfAnyEvent = entries, isPool } = history;
  if (isPool || facts.needsRepeating || facts.isOnClosedSource || isWiring(facts, entries)) return SET_UP_ONCE;
  if (heap === 'snapshot' && facts.kind === 'listener') return { evidence: 'grew-once' };
  if (entriesOfAnyEvent === 1) return NOT_REPEATED;
  const note = `this statement left ${entriesOfAnyEvent} in this file; without a replay, that does not show that they pile up for ever`;
  return { evidence: 'never-removed', tests: realRuns, notes: [note] };
}

/** Judges what a test left that does not hold the process open. `heap` is the option of that name. */
export function quietInTest(facts: Facts, history: SiteHistory, heap: string): Verdict {
  const { replays, realRuns, doubt } = history;
  const pilesUp = settleUntried(evidenceOf(facts, history), NO_MORE_RUNS).verdict === 'leak';
  if (replays) {
    if (!pilesUp) return SET_UP_ONCE;
    return { evidence: 'every-run', runs: replays, ...(doubt && { uncertain: true, notes: [doubt] }) };
  }
  // A log file or database that was opened on first use is still referenced. One that nothing
  // references is lost.
  const mayBeInUse = facts.isReferenced && (heap === 'replay' || heap === 'observe');
  if (SCARCE.has(facts.kind) && !facts.needsRepeating && !mayBeInUse) return LEFT_OPEN;
  return pilesUp ? { evidence: 'every-test', tests: realRuns } : seenTooSeldom(facts, history, heap);
}

/** A suite's hooks run once, so their quiet leftovers cannot pile up. Only a scarce resource counts as a leak there. */
export function quietInSuite(facts: Facts, { replays }: SiteHistory): Verdict {
  return SCARCE.has(facts.kind) && !facts.needsRepeating && replays?.grew !== 0 ? LEFT_OPEN : SET_UP_ONCE;
}

/**
 * Whether this may be a timeout that a library starts on first use. That is no leak of whichever
 * test came first, and replays tell whether it is one.
 */
export function mayBeFirstUse(facts: Facts): boolean {
  return facts.timeoutMs !== undefined && isByLibrary(facts);
}
