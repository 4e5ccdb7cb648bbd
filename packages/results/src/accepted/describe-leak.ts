import { type Evidence, type Finding, type Observation, type Subject, userFrame } from '@leaktight/model';
import type { CheckMode } from '../findings/run-results.ts';
import { installedPath } from '../ids/installed-path.ts';
import { bareFunctionName, holderName } from '../ids/leak-id.ts';
import type { AcceptedLeak, Check } from './accepted-leak.ts';

export function testLabel({ scope, file, names }: Subject): string {
  const label = [file, ...names].filter((part) => part !== '').join(' > ');
  return scope === 'block' ? `${label} (block)`.trim() : label || '(unnamed)';
}

export const whatOf = ({ kind, className, name }: Observation): string =>
  `${kind}: ${className}${name ? ` ${name}` : ''}`;

export function whereOf(finding: Observation): string | undefined {
  if (finding.kind === 'heap' && finding.path !== undefined) {
    return `held by ${[installedPath(finding.path.root), holderName(finding.path) || []].flat().join(' > ')}`;
  }
  const frame = userFrame(finding.stack);
  return frame && `made in ${[installedPath(frame.file), bareFunctionName(frame) || []].flat().join(' > ')}`;
}

const OF_REAL_RUN = new Set<Evidence>(['every-test', 'never-removed', 'per-key']);

function checkThatFound({ kind, evidence }: Finding, subject: Subject, mode: CheckMode): Check | undefined {
  if (evidence === 'every-run') return 'replay';
  if (kind === 'heap' && OF_REAL_RUN.has(evidence)) return 'real-run';
  if (kind === 'heap') return subject.scope === 'block' || mode.heap === 'snapshot' ? 'snapshot' : 'replay';
  return mode.strict && subject.scope !== 'block' ? 'strict' : undefined;
}

/** Leaves out lines, sizes and previews: the first two would churn in review, and the last may hold secrets. */
export function describeLeak(finding: Finding, subject: Subject, mode: CheckMode): AcceptedLeak {
  return {
    id: finding.id,
    what: whatOf(finding),
    where: whereOf(finding),
    foundBy: checkThatFound(finding, subject, mode),
    tests: [testLabel(subject)],
    causes: finding.causes,
  };
}
