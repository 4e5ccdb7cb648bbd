import type { Bound, Experiment, HolderEvidence, NotTried } from './evidence.ts';

/** What a leak is reported as. The user's levels then say whether that fails a test. */
export type Claim = 'every-run' | 'every-test' | 'per-key' | 'never-removed' | 'grew-once' | 'set-up-once';

export type Verdict =
  | { verdict: 'harmless'; why: string }
  /** `isWarning`: by default it fails no test. */
  | { verdict: 'leak'; claim: Claim; isWarning: boolean }
  /** `isWarning`: it is printed during the run, and not only listed afterwards. */
  | { verdict: 'undecided'; experiment: Experiment; untried: NotTried; isWarning: boolean };

/** An experiment that is not `isRequired` is only a precaution, which a probe may decline if it is costly. */
export type Decision = Verdict | { verdict: 'experiment'; experiment: Experiment; isRequired: boolean };

/** Two tests can each set something up once. When a third does the same by the same statement, it is a pattern. */
const TESTS_FOR_A_PATTERN = 3;
/** Fewer tests are enough where they leave more resources than a pool would open: this many in one, or half in two. */
const RESOURCES_FOR_A_PATTERN = 32;

const BOUNDS: Bound[] = ['expiry', 'limit', 'soak'];

const HELD: Record<Bound, string> = {
  expiry: 'its entries expire',
  limit: 'it stops at its limit',
  soak: 'it stopped growing',
};

const harmless = (why: string): Verdict => ({ verdict: 'harmless', why });

/**
 * The one rule. It gives a verdict on a holder, or names the experiment that it needs next: make that, add its result
 * to the evidence, and ask again. The table in docs/verdicts.md lists the same steps.
 */
export function decide(evidence: HolderEvidence): Decision {
  const { owner, realRun, experiments, asked } = evidence;
  if (realRun?.left === 0) return harmless('what the real run added was gone after teardown');
  if (owner === 'own-records') return harmless("it is the runner's or a library's own record");
  const held = BOUNDS.find((bound) => experiments[bound]?.outcome === 'held');
  if (held) return harmless(HELD[held]);

  const runsOnce = asked === 'block' || asked === 'slot';
  if (!runsOnce && !experiments.replay) return { verdict: 'experiment', experiment: 'replay', isRequired: true };
  const claim = claimOf(evidence);
  if (!claim) return harmless('it grew once');

  if (claim === 'per-key' && needsNewKeys(evidence)) {
    const outcome = experiments['new-keys']?.outcome;
    if (!outcome) return { verdict: 'experiment', experiment: 'new-keys', isRequired: true };
    if (outcome === 'held') return harmless('it does not grow with new keys');
    if (outcome === 'not-tried' && !realRun?.isOlderThanTest) return harmless('it grew once');
  }
  const isWarning = canOnlyWarn(claim, evidence);
  for (const bound of BOUNDS) {
    const isRequired = suggests(bound, claim, evidence);
    // A precaution guards against a false failure, so a warning needs none.
    const isWanted = isRequired || (!isWarning && isWorthAPrecaution(bound, evidence));
    if (isWanted && !experiments[bound]) return { verdict: 'experiment', experiment: bound, isRequired };
  }
  return doubtAbout(claim, evidence) ?? { verdict: 'leak', claim, isWarning };
}

/** What the growth amounts to, unless something bounds it. */
function claimOf({ owner, keys, source, realRun, experiments, asked, isResource }: HolderEvidence): Claim | undefined {
  if (asked === 'block') return 'grew-once';
  if (asked === 'slot') return owner === 'project' || owner === 'test' ? 'set-up-once' : undefined;
  if (experiments.replay?.outcome === 'broke') return 'every-run';
  if (!realRun) return undefined;

  if (keys === 'callers' || keys === 'unrepeatable') return owner === 'project' ? 'per-key' : undefined;
  if (keys === 'programs' || experiments.replay?.outcome === 'held') return undefined;
  const { tests, entries, isOlderThanTest } = realRun;
  const areMany = isResource && tests * entries >= RESOURCES_FOR_A_PATTERN;
  if (tests >= TESTS_FOR_A_PATTERN || areMany) return 'every-test';
  return owner === 'project' && isOlderThanTest && source?.removes === false ? 'never-removed' : undefined;
}

/** A lasting map that nothing can remove from or turn away from would grow with new keys, so that needs no trying. */
function needsNewKeys({ source, realRun }: HolderEvidence): boolean {
  return !(realRun?.isOlderThanTest && source?.removes === false && source.suggests.length === 0);
}

function canOnlyWarn(claim: Claim, { owner, keys, source, gainsObjects, asked }: HolderEvidence): boolean {
  if (asked === 'body' || claim === 'per-key' || claim === 'never-removed' || claim === 'set-up-once') return true;
  // Real runs cannot show whether a cache's keys are new objects, or constants that each test happens to use first.
  if (claim === 'every-test' && owner === 'project' && keys === 'objects' && source?.isSearchedFirst) return true;
  // A test that notes the order of its calls in a list keeps nothing alive by that.
  return owner === 'test-helper' || (owner === 'test' && !gainsObjects && !asked);
}

/** Whether there is a sign of this bound, so that no error may be given until it has been tried. */
function suggests(bound: Bound, claim: Claim, evidence: HolderEvidence): boolean {
  const { source, keys } = evidence;
  if (bound !== 'soak') return source?.suggests.includes(bound) ?? false;
  if (canOnlyWarn(claim, evidence) || claim === 'grew-once') return false;
  // `k1`, `k2`, `k3` may go on for ever or start again at `k100`, and only many runs can tell.
  return keys === 'callers' || keys === 'programs' || (source?.suggests.includes('soak') ?? false);
}

/** Reading can miss a bound. Any condition may be a limit, but expiry and clean-ups need code that removes. */
function isWorthAPrecaution(bound: Bound, { source }: HolderEvidence): boolean {
  return bound === 'limit' || source?.removes !== false;
}

/** Missing evidence is never a verdict. */
function doubtAbout(claim: Claim, evidence: HolderEvidence): Verdict | undefined {
  const { owner, source, experiments, asked, gainsObjects } = evidence;
  const undecided = (experiment: Experiment, untried: NotTried, isWarning: boolean): Verdict => ({
    verdict: 'undecided',
    experiment,
    untried,
    isWarning,
  });
  const beyondTrying = (why: string): Verdict => undecided('soak', { outcome: 'not-tried', why }, asked === 'block');
  if (owner === 'test' && source?.isVisitedByTeardown)
    return beyondTrying('a teardown hook goes through it, so it may be a list of things to clean up');
  const isKeptForCaller = asked === 'callback' || (claim === 'every-run' && source?.isCallersObject);
  if (owner === 'dependency' && !gainsObjects && !isKeptForCaller)
    return beyondTrying("it gains no new object, so it may be the dependency's own bookkeeping");

  for (const bound of BOUNDS) {
    const result = experiments[bound];
    if (result?.outcome === 'not-tried' && (result.wasCutShort || suggests(bound, claim, evidence)))
      return undecided(bound, result, asked !== undefined || (owner === 'project' && claim === 'every-run'));
  }
  return undefined;
}
