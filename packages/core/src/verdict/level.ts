import type { Observation } from '@leaktight/model';
import type { LevelSetting, Levels } from '@leaktight/options';

function setUpOnceLevel({ kind, uncertain }: Observation, levels: Levels): LevelSetting {
  if (kind === 'global' && levels.global !== undefined) return levels.global;
  // A kind's level must not turn a lazy cache or a keep-alive pool into a failure.
  if (levels[kind] === 'off') return 'off';
  return levels['set-up-once'] ?? ((kind === 'global' || uncertain) && levels.all !== 'off' ? 'warn' : 'off');
}

export function levelOf(observation: Observation, levels: Levels): LevelSetting {
  const { kind, evidence, uncertain, keptBy } = observation;
  if (kind === 'sandbox') return levels.sandbox ?? (levels.all === 'off' ? 'off' : 'warn');
  const ofTestCode = keptBy === 'test-code' ? levels['test-code'] : undefined;
  const level =
    evidence === 'set-up-once'
      ? setUpOnceLevel(observation, levels)
      : (ofTestCode ??
        levels[kind] ??
        levels[evidence] ??
        levels.all ??
        (evidence === 'not-collected' ? 'assert' : 'error'));
  const isWarningAtMost = uncertain || keptBy === 'test-double' || keptBy === 'test-tool';
  return isWarningAtMost && level !== 'off' ? 'warn' : level;
}
