import {
  countOf,
  type Evidence,
  type Finding,
  formatBytes,
  formatCount,
  frameToChange,
  LEAK_KINDS,
  plainText,
  type Subject,
  shortText,
} from '@leaktight/model';
import { maskTitle } from '@leaktight/platform';
import { holderText, leakedThing, renderFinding } from './render-finding.ts';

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

/** Unescaped. */
export function lineToChange(finding: Finding): string | undefined {
  const frame = frameToChange(finding);
  return frame && (frame.line > 0 ? `${frame.file}:${frame.line}` : frame.file);
}

/** What changes the meaning of the headline, to follow it in brackets. */
function qualifier(findings: readonly Finding[]): string | undefined {
  const untidy = findings.filter((finding) => finding.untidy);
  if (untidy[0] && untidy.length === findings.length) {
    // Without `changeAt`, the test's line is unknown, and the finding's own frames point at code that is right.
    const line = untidy[0].changeAt && lineToChange(untidy[0]);
    return `untidy: the fix belongs in the test${line ? `, at ${shortText(line, 300)}` : ''}`;
  }
  if (untidy.length > 0) return 'some of it because the test is untidy';
  const allAre = (evidence: Evidence) => findings.length > 0 && findings.every((each) => each.evidence === evidence);
  if (allAre('undecided')) return 'undecided whether that is a leak';
  return allAre('per-key') ? 'one entry for each key' : undefined;
}

export function headline({ scope }: Subject, findings: readonly Finding[]): string {
  const repeated = findings.filter(({ evidence }) => evidence === 'every-run');
  const others = findings.filter(({ evidence }) => evidence !== 'every-run');
  const claims = [
    repeated.length > 0 && `leaks ${amounts(repeated)} each time it runs`,
    others.length > 0 && `leaves ${amounts(others)} behind`,
  ].filter(Boolean);
  const more = qualifier(findings);
  return `this ${scope} ${claims.join(', and ') || 'leaks nothing'}${more ? ` (${more})` : ''}`;
}

/** Such as `test/orders.test.ts > orders > ships`. */
export function subjectText({ file, names }: Subject): string {
  return [file, ...names]
    .filter(Boolean)
    .map((name) => shortText(maskTitle(name), 300))
    .join(' > ');
}

/** For each finding whose cause has failed another test of the file, that test, which has the full report. */
export type ReportedIn = ReadonlyMap<Finding, Subject>;

function inOneLine(finding: Finding, { names }: Subject): string {
  const holder = holderText(finding);
  const line = lineToChange(finding);
  return [
    shortText(leakedThing(finding), 100),
    holder && `held by ${shortText(holder, 100)}`,
    line && `at ${shortText(line, 300)}`,
    `(${plainText(finding.id)}), reported in full for`,
    names.length > 0 ? `"${shortText(maskTitle(names.at(-1) ?? ''), 60)}"` : 'the file',
  ]
    .filter(Boolean)
    .join(' ');
}

function firstFew<Item>(items: Item[], render: (item: Item) => string, indent: string): string[] {
  const hidden = items.length - SHOWN_FINDINGS;
  const rest = hidden > 0 ? [`${indent}… and ${formatCount(hidden)} more, which \`leaktight report\` lists`] : [];
  return [...items.slice(0, SHOWN_FINDINGS).map(render), ...rest];
}

/** A subject whose causes have all been reported gets a single line, with no line break at its end. */
export function renderFindings(subject: Subject, findings: readonly Finding[], reportedIn?: ReportedIn): string {
  const fresh = findings.filter((finding) => !reportedIn?.has(finding));
  const known = findings.flatMap((finding) => {
    const earlier = reportedIn?.get(finding);
    return earlier ? inOneLine(finding, earlier) : [];
  });
  const lines = firstFew([...new Set(known)], (line) => line, '');
  if (fresh.length === 0 && lines.length > 0) return `${headline(subject, findings)}: ${lines.join('; ')}`;
  const blocks = [
    ...firstFew(fresh, (finding) => renderFinding(finding), '  '),
    lines.map((line) => `  + ${line}`).join('\n'),
  ];
  return `${[headline(subject, findings), ...blocks].filter(Boolean).join('\n\n')}\n`;
}
