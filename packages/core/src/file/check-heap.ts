import type { Observation, TestNode } from '@leaktight/model';
import { currentOptions, matchesFile } from '@leaktight/options';
import { untracked } from '@leaktight/resources';
import { acceptedIds, folderOfThisRun } from '@leaktight/results';
import { runFunnel } from '../funnel/funnel.ts';
import type { HeapLeaks } from '../funnel/heap-leak.ts';
import type { FileSettings, Outcome } from '../funnel/settings.ts';
import type { Candidate } from '../replay/candidate.ts';
import type { ReplaySession } from '../replay/replay-pass.ts';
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

/** Puts the passed tests of one file through the funnel. */
export function checkHeap(
  session: ReplaySession,
  candidates: Candidate[],
  file: RunningFile,
  outcome: FileOutcome,
): Promise<HeapLeaks> {
  const options = currentOptions();
  const { ignore, budget, allowReplay, replayAt, keepSnapshots } = options;
  const accepted = untracked(acceptedIds);
  const rules = [
    ...ignore,
    ...candidates.flatMap(({ test }) =>
      file.allowances(test).map(({ filter }) => (typeof filter === 'object' ? filter : {})),
    ),
  ];
  const needsOwnSizes = budget.bytes !== undefined || rules.some((rule) => 'maxBytes' in rule);

  const isGuarded =
    !matchesFile(allowReplay, file.path) && !candidates.some(({ test }) => file.exemptions.mayReachOutside(test));
  const mayAlter = file.description.isolated === true && replayAt === 'after-teardown' && isGuarded;
  const fileSettings: FileSettings = {
    path: file.path,
    sharedFolder: keepSnapshots ? undefined : untracked(folderOfThisRun),
    acceptedCauses: [...accepted.idsByCause.keys()],
    needsExactIds: accepted.heapLeaksWithoutCause.length > 0 || needsOwnSizes || rules.some((rule) => 'holder' in rule),
    outcomeOf: (test, observation) => outcomeOf(file, test, observation),
  };
  const snapshotPath = (): string | undefined => (keepSnapshots ? outcome.openRecord().snapshotPath() : undefined);
  return runFunnel({ ...session, mayAlter }, candidates, {
    ...options,
    alwaysCensus: false,
    needsOwnSizes,
    file: fileSettings,
    snapshotPath,
  });
}
