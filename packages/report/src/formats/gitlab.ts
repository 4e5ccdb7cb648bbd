import { plainText, shortText } from '@leaktight/model';
import { placeToMark, type RepositoryPath } from '../run/place-to-mark.ts';
import type { LeakEntry, RunSummary } from '../run/run-summary.ts';
import { titleOf } from '../run/wording.ts';
import { fixLabel, holderText, keysText, untriedText } from '../text/render-finding.ts';
import { jsonText } from './json.ts';

function severityOf({ status, finding }: LeakEntry): string {
  if (status === 'undecided') return 'info';
  if (status === 'warning') return 'minor';
  // GitLab sorts by severity, and leaks in the code come before untidy tests.
  return finding.untidy ? 'major' : 'critical';
}

/** GitLab shows one line of text for an issue. */
function descriptionOf(leak: LeakEntry): string {
  const { finding } = leak;
  const facts = {
    'Held by': holderText(finding),
    Keys: keysText(finding),
    'Not tried': untriedText(finding),
    'To try it': finding.untried?.setting,
    [fixLabel(finding)]: finding.fix,
  };
  const sentences = Object.entries(facts).flatMap(([label, text]) => (text ? `${label}: ${shortText(text, 600)}` : []));
  return plainText([`${titleOf(leak)} (${leak.id})`, ...sentences].join('. '));
}

/** GitLab's code quality report. Every issue in it needs a file and a line. */
export function renderCodeQuality({ leaks, undecided }: RunSummary, inRepository: RepositoryPath): string {
  const issues = [...leaks, ...undecided].map((leak) => {
    const { file = '.', line = 1 } = placeToMark(leak, inRepository) ?? {};
    return {
      description: descriptionOf(leak),
      check_name: `leaktight/${leak.finding.kind}`,
      fingerprint: leak.id,
      severity: severityOf(leak),
      location: { path: plainText(file), lines: { begin: line } },
    };
  });
  return jsonText(issues);
}
