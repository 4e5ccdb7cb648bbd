import { countOf, type Finding, formatBytes, formatCount, groupBy, type Subject, shortText } from '@leaktight/model';
import { leakedThing } from '../text/render-finding.ts';
import { lineToChange } from '../text/render-findings.ts';
import type { Cause } from './group-by-cause.ts';
import type { LeakEntry, LeakStatus, ReasonGroup, RunSummary, Sighting, TestCounts } from './run-summary.ts';

/** Whole and unescaped: each format makes it safe in its own way. */
export function subjectName({ file, names }: Subject): string {
  return [file, ...names].filter(Boolean).join(' > ') || 'a checked block';
}

export function sightingName({ subject, changeAt }: Sighting): string {
  return changeAt ? `${subjectName(subject)} (${changeAt.file}:${changeAt.line})` : subjectName(subject);
}

const subjectKey = ({ subject }: Sighting): string => `${subject.scope} ${subjectName(subject)}`;

/**
 * The number of tests that showed a leak, over all files. Evidence from real runs has its own count
 * for each file, which may be more than the tests that were blamed. A test that appears several
 * times counts once.
 */
function testsBehind(sightings: Sighting[]): number {
  const inFiles = [...groupBy(sightings, ({ subject }) => subject.file).values()].map((ofFile) =>
    ofFile.reduce((most, { tests = 0 }) => Math.max(most, tests), new Set(ofFile.map(subjectKey)).size),
  );
  return inFiles.reduce((total, count) => total + count, 0);
}

/** `in 3 tests`, or `in 12 tests of 3 files` for evidence from real runs. */
function reachOf(sightings: Sighting[]): string {
  if (sightings.some(({ tests }) => tests !== undefined)) {
    const files = new Set(sightings.map(({ subject }) => subject.file)).size;
    return `in ${countOf(testsBehind(sightings), 'test')}${files > 1 ? ` of ${countOf(files, 'file')}` : ''}`;
  }
  const scopes = new Set(sightings.map(({ subject }) => subject.scope));
  const [onlyScope = 'place'] = scopes.size === 1 ? scopes : [];
  return `in ${countOf(testsBehind(sightings), onlyScope)}`;
}

/** The leak's finding, with the tests of all files in place of those of one. */
export function findingOverRun({ finding, seenIn }: LeakEntry): Finding {
  return finding.tests === undefined ? finding : { ...finding, tests: testsBehind(seenIn) };
}

/** A word for what sets a finding apart from a plain leak in the code. */
export function qualifierOf({ untidy, evidence }: Finding): string | undefined {
  if (evidence === 'undecided' || evidence === 'per-key') return evidence;
  return untidy && 'untidy';
}

export function labelOf({ status, finding }: LeakEntry): string {
  if (finding.evidence === 'undecided') return 'Undecided';
  const label = finding.untidy ? 'Untidy test' : 'Leak';
  return status === 'warning' ? `${label} (warning)` : label;
}

/** `Leak: Order, 500 B in 3 tests`, for formats that show the status by themselves. It is safe to print. */
export function titleOf(leak: LeakEntry): string {
  return `${labelOf({ ...leak, status: 'error' })}: ${shortText(leakedThing(leak.finding), 100)}, ${extentOf(leak)}`;
}

/** A cause in one line: what, where, how widely, and its ids. */
export function causeText(cause: Cause): string {
  const [{ finding }] = cause;
  const reach = reachOf(cause.flatMap(({ seenIn }) => seenIn));
  const line = lineToChange(finding);
  const place = line ? ` at ${line}` : finding.path ? ` held by ${finding.path.root}` : '';
  return `${shortText(leakedThing(finding), 80)}${place}, ${reach} (${cause.map(({ id }) => id).join(', ')})`;
}

/** How much is leaked, and how widely: `1.2 kB in 3 tests`. */
export function extentOf({ bytes, count, seenIn }: LeakEntry): string {
  return `${bytes ? formatBytes(bytes) : `${formatCount(count)} left`} ${reachOf(seenIn)}`;
}

const EXCUSED_BY = { rule: 'by a rule', allowance: 'by allowLeaks', budget: 'by a budget' };

export function excuseText({ by, reason, ids }: RunSummary['excused'][number]): string {
  const leaks = countOf(ids.length, 'leak');
  return by === 'accepted' ? `${leaks} in leaktight.accepted.json` : `${leaks} ${EXCUSED_BY[by]}: ${reason}`;
}

/** A rule without its reason, as the config file has it. */
export function ruleText({ reason: _reason, ...conditions }: RunSummary['unusedRules'][number]): string {
  return JSON.stringify(conditions);
}

export function countWith(status: LeakStatus, { leaks }: RunSummary): number {
  return leaks.filter((leak) => leak.status === status).length;
}

export const excusedCount = ({ excused }: RunSummary): number => new Set(excused.flatMap(({ ids }) => ids)).size;

export const undecidedCount = ({ leaks, undecided }: RunSummary): number =>
  [...leaks, ...undecided].filter(({ finding }) => finding.evidence === 'undecided').length;

/** `136 tests: 13 replayed, 123 judged from their real run, 0 not judged`, and then whatever else there was. */
export function testCountsText(tests: TestCounts, notPassed = 'failed or skipped'): string {
  const part = (count: number, words: string) => `${formatCount(count)} ${words}`;
  const ifAny = (count: number, words: string) => (count > 0 ? [part(count, words)] : []);
  const parts = [
    part(tests.replayed, 'replayed'),
    part(tests.realRun, 'judged from their real run'),
    ...ifAny(tests.snapshot, 'judged by snapshot'),
    ...ifAny(tests.resourcesOnly, 'checked for resources only'),
    part(tests.notJudged, 'not judged'),
    ...ifAny(tests.notPassed, notPassed),
  ];
  return `${countOf(tests.total, 'test')}: ${parts.join(', ')}`;
}

export const reasonText = ({ reason, subjects }: ReasonGroup): string => `${reason} (${formatCount(subjects.length)})`;

/** Each setting is named once, however many reasons it would remove. */
export function replayAdvice({ notReplayed, unchecked }: RunSummary): string[] {
  const settings = new Set([...notReplayed, ...unchecked].flatMap((group) => group.settings));
  return [...settings].map((setting) => `To have them replayed: ${setting}`);
}

/** Suggests `levels.untidy` when that would let most of the failed tests pass. */
export function untidyAdvice({ leaks }: RunSummary): string[] {
  const errors = leaks.flatMap(({ seenIn }) => seenIn).filter(({ status }) => status === 'error');
  const failed = [...groupBy(errors, subjectKey).values()];
  const untidy = failed.filter((sightings) => sightings.every((sighting) => sighting.untidy)).length;
  if (untidy * 2 <= failed.length) return [];
  const share = `${formatCount(untidy)} of ${countOf(failed.length, 'failure')} ${untidy === 1 ? 'is' : 'are'} untidy`;
  return [`${share}. To make those warnings, set levels.untidy: "levels": { "untidy": "warn" }`];
}

/** The settings that the reader may want, a sentence each. They follow the reasons why tests were not replayed. */
export const adviceOf = (summary: RunSummary): string[] => [...replayAdvice(summary), ...untidyAdvice(summary)];

export function headlineOf(summary: RunSummary): string {
  const errors = countWith('error', summary);
  if (errors > 0) return `${countOf(errors, 'leak')} to fix`;
  if (summary.problems.length > 0) return 'The results are incomplete';
  if (summary.leaks.length + summary.undecided.length > 0 || summary.excused.length > 0) return 'No leak fails a test';
  return summary.checkedTests > 0 ? 'No leaks found' : 'No test was checked';
}

export function tallyOf(summary: RunSummary): string {
  const warnings = countWith('warning', summary);
  const excused = excusedCount(summary);
  return [
    `${countOf(summary.checkedTests, 'test')} checked in ${countOf(summary.files, 'file')}`,
    warnings > 0 && countOf(warnings, 'warning'),
    undecidedCount(summary) > 0 && `${formatCount(undecidedCount(summary))} undecided`,
    excused > 0 && `${countOf(excused, 'leak')} excused`,
    summary.rememberedTests > 0 && `${countOf(summary.rememberedTests, 'verdict')} remembered`,
  ]
    .filter(Boolean)
    .join(', ');
}
