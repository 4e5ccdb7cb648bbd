import { countOf, type Finding, formatBytes, formatCount, LEAK_KINDS, type Subject, shortText } from '@leaktight/model';
import { maskTitle } from '@leaktight/platform';
import { renderFinding } from './render-finding.ts';

const SHOWN_FINDINGS = 10;

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** Such as `267 B and 2 timers`. */
function amounts(findings: Finding[]): string {
  const parts = [...new Set(findings.map(({ kind }) => kind))].map((kind) => {
    const alike = findings.filter((finding) => finding.kind === kind);
    const bytes = sum(alike.map((finding) => finding.bytes ?? 0));
    return kind === 'heap' && bytes > 0
      ? formatBytes(bytes)
      : countOf(sum(alike.map(({ count }) => count)), LEAK_KINDS[kind].noun);
  });
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : parts.join('');
}

export function headline({ scope }: Subject, findings: readonly Finding[]): string {
  const repeated = findings.filter(({ evidence }) => evidence === 'every-run');
  const others = findings.filter(({ evidence }) => evidence !== 'every-run');
  const claims = [
    repeated.length > 0 && `leaks ${amounts(repeated)} each time it runs`,
    others.length > 0 && `leaves ${amounts(others)} behind`,
  ].filter(Boolean);
  return `this ${scope} ${claims.join(', and ') || 'leaks nothing'}`;
}

/** Such as `test/orders.test.ts > orders > ships`. */
export function subjectText({ file, names }: Subject): string {
  return [file, ...names]
    .filter(Boolean)
    .map((name) => shortText(maskTitle(name), 300))
    .join(' > ');
}

export function renderFindings(subject: Subject, findings: readonly Finding[]): string {
  const blocks = findings.slice(0, SHOWN_FINDINGS).map(renderFinding);
  const hidden = findings.length - blocks.length;
  if (hidden > 0) blocks.push(`  … and ${formatCount(hidden)} more, which \`leaktight report\` lists`);
  return `${[headline(subject, findings), ...blocks].join('\n\n')}\n`;
}
