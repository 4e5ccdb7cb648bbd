import { countOf, type Finding, formatBytes, formatCount, type Subject } from '@leaktight/model';
import type { LeakEntry, LeakStatus, ReasonGroup, RunSummary, Sighting, TestCounts } from './run-summary.ts';

/** Whole and unescaped: each format makes it safe in its own way. */
export function subjectName({ file, names }: Subject): string {
  return [file, ...names].filter(Boolean).join(' > ') || 'a checked block';
}

export function leakedThing({ className, name }: Finding): string {
  return name ? `${className} ${name}` : className;
}

/** `in 3 tests`. A test with several sightings counts once. */
export function reachOf(sightings: Sighting[]): string {
  const scopes = new Set(sightings.map(({ subject }) => subject.scope));
  const [onlyScope = 'place'] = scopes.size === 1 ? scopes : [];
  const subjects = new Set(sightings.map(({ subject }) => `${subject.scope} ${subjectName(subject)}`));
  return `in ${countOf(subjects.size, onlyScope)}`;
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
