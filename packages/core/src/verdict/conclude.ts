import type { Finding } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { LeakError, routeFinding } from '@leaktight/report';
import { recordFor } from '@leaktight/results';
import { judge, type VerdictInput } from './judge.ts';
import { leakedObjectsOf } from './leaked-objects.ts';

/** Judges, stores and routes what was observed. Returns the error when something fails the subject. */
export function conclude(input: VerdictInput): LeakError | undefined {
  const { subject, leakedObjects = leakedObjectsOf, options = currentOptions() } = input;
  const verdict = judge({ ...input, options });
  const record = recordFor(subject, options, verdict.findings.size + verdict.undecided.length > 0);
  // Stored first: routing can wait in a debugger or end the process.
  const repeated = record?.concluded(subject, verdict, options);

  const failures: Finding[] = [];
  for (const [observation, finding] of verdict.findings) {
    if (finding.level === 'warn' && repeated?.has(finding)) continue;
    const outcome = routeFinding(subject, finding, () => leakedObjects(observation), options);
    if (finding.level !== 'warn' && outcome !== 'handled') failures.push(finding);
  }
  return failures.length === 0 ? undefined : new LeakError(subject, failures);
}
