import type { Finding, Subject } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { LeakError, routeFinding } from '@leaktight/report';
import { recordFor } from '@leaktight/results';
import { judge, type VerdictInput } from './judge.ts';
import { leakedObjectsOf } from './leaked-objects.ts';
import { causeKeysOf, type Reported } from './reported-causes.ts';

/**
 * Judges, stores and routes what was observed. Returns the error when something fails the subject. Only the check of
 * a file passes `reported`: the error of a scope may be caught and never shown, so it always has the full report.
 */
export function conclude(input: VerdictInput, reported?: Reported): LeakError | undefined {
  const { subject, leakedObjects = leakedObjectsOf, options = currentOptions() } = input;
  const verdict = judge({ ...input, options });
  const record = recordFor(subject, options, verdict.findings.size + verdict.undecided.length > 0);
  // Stored first: routing can wait in a debugger or end the process.
  const repeated = record?.concluded(subject, verdict, options);

  const failures: Finding[] = [];
  const reportedIn = new Map<Finding, Subject>();
  for (const [observation, finding] of verdict.findings) {
    const isWarning = finding.level === 'warn';
    if (isWarning && repeated?.has(finding)) continue;
    const earlier = isWarning ? undefined : reported?.elsewhere(finding);
    const outcome = routeFinding(subject, finding, () => leakedObjects(observation), options, {
      reportedIn: earlier,
      isNews: () => !isWarning || (record?.isFirstToWarn(causeKeysOf(finding)) ?? true),
    });
    if (isWarning || outcome === 'handled') continue;
    failures.push(finding);
    if (earlier) reportedIn.set(finding, earlier);
    else reported?.here(finding);
  }
  return failures.length === 0 ? undefined : new LeakError(subject, failures, reportedIn);
}
