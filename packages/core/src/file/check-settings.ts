import type { Observation, TestNode } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import { acceptedIds, folderOfThisRun } from '@leaktight/results';
import type { CheckSettings, Outcome } from '../heap-check/settings.ts';
import type { RunningFile } from '../running/running-file.ts';
import { findingsOf } from '../verdict/judge.ts';
import type { FileOutcome } from './file-outcome.ts';

function outcomeOf(file: RunningFile, test: TestNode, observation: Observation): Outcome {
  // Until a snapshot has given its size, no budget can be said to cover it.
  const measured = { ...observation, bytes: observation.bytes ?? Number.POSITIVE_INFINITY };
  const [finding] = untracked(() =>
    findingsOf({ subject: file.subject(test), observations: [measured], allowances: file.allowances(test) }),
  );
  return finding === undefined ? 'excused' : finding.level === 'warn' ? 'warns' : 'fails';
}

/** What the user's options, rules and accepted leaks ask of the check of one file's passed tests. */
export function checkSettingsFor(tests: TestNode[], file: RunningFile, outcome: FileOutcome): CheckSettings {
  const options = currentOptions();
  const { ignore, budget, keepSnapshots, breakOnLeak } = options;
  const accepted = untracked(acceptedIds);
  const filters = tests.flatMap((test) =>
    file.allowances(test).map(({ filter }) => (typeof filter === 'object' ? filter : {})),
  );
  const rules = [...ignore, ...filters];
  const needsOwnSizes = budget.bytes !== undefined || rules.some((rule) => 'maxBytes' in rule);
  const needsExactIds = accepted.heapLeaksWithoutCause.length > 0 || rules.some((rule) => 'holder' in rule);
  return {
    ...options,
    needsOwnSizes,
    file: {
      sharedFolder: keepSnapshots ? undefined : untracked(folderOfThisRun),
      acceptedCauses: [...accepted.idsByCause.keys()],
      needsSnapshots: needsExactIds || needsOwnSizes || keepSnapshots || breakOnLeak,
      outcomeOf: (test, observation) => outcomeOf(file, test, observation),
    },
    snapshotPath: () => (keepSnapshots ? outcome.openRecord().snapshotPath() : undefined),
  };
}
