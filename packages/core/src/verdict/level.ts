import type { Observation } from '@leaktight/model';
import type { LevelSetting, Levels } from '@leaktight/options';

const atMostWarning = (level: LevelSetting): LevelSetting => (level === 'off' ? 'off' : 'warn');

/** The level from the most specific key of `levels` that applies, if any is set. */
function generalLevel({ kind, evidence, keptBy, untidy }: Observation, levels: Levels): LevelSetting | undefined {
  const ofTestCode = keptBy === 'test-code' ? levels['test-code'] : undefined;
  const ofKind = levels[kind] ?? levels[evidence];
  // Lowering untidy findings to warnings must not bring back a kind that was switched off.
  const ofUntidy = untidy && ofKind !== 'off' ? levels.untidy : undefined;
  return ofTestCode ?? ofUntidy ?? ofKind ?? levels.all;
}

/**
 * The level of a finding that is a warning by default. Only its own key can raise it, but the
 * general keys can still silence it.
 */
function optInLevel(own: LevelSetting | undefined, observation: Observation, levels: Levels): LevelSetting {
  const level = own ?? atMostWarning(generalLevel(observation, levels) ?? 'warn');
  if (!observation.untidy || level === 'off') return level;
  return levels.untidy === 'off' || levels.untidy === 'warn' ? levels.untidy : level;
}

function setUpOnceLevel(observation: Observation, levels: Levels): LevelSetting {
  const { kind, uncertain } = observation;
  if (kind === 'global') return optInLevel(levels.global ?? levels['set-up-once'], observation, levels);
  // A kind's level must not turn a lazy cache or a keep-alive pool into a failure.
  if (levels[kind] === 'off') return 'off';
  return levels['set-up-once'] ?? (uncertain && levels.all !== 'off' ? 'warn' : 'off');
}

function levelByKeys(observation: Observation, levels: Levels): LevelSetting {
  const { kind, evidence } = observation;
  if (kind === 'temp-file') return optInLevel(levels[kind], observation, levels);
  if (evidence === 'set-up-once') return setUpOnceLevel(observation, levels);
  if (evidence === 'per-key' || evidence === 'never-removed' || evidence === 'undecided') {
    return optInLevel(levels[evidence], observation, levels);
  }
  return generalLevel(observation, levels) ?? (evidence === 'not-collected' ? 'assert' : 'error');
}

export function levelOf(observation: Observation, levels: Levels): LevelSetting {
  const { kind, evidence, uncertain, keptBy } = observation;
  if (kind === 'sandbox') return levels.sandbox ?? atMostWarning(levels.all ?? 'warn');
  const level = levelByKeys(observation, levels);
  const isDoubtful = uncertain || evidence === 'undecided' || keptBy === 'test-double' || keptBy === 'test-tool';
  return isDoubtful ? atMostWarning(level) : level;
}

/** An undecided holder is stored and counted. It prints a warning only if it looks like a leak, or the user asks. */
export function isQuiet({ evidence, uncertain }: Observation, levels: Levels): boolean {
  return evidence === 'undecided' && !uncertain && levels.undecided !== 'warn';
}
