import { existsSync } from 'node:fs';
import type { Subject } from '@leaktight/model';
import { ConfigError, nearestName } from '@leaktight/options';
import type { RunResults } from '../findings/run-results.ts';
import { acceptedFilePath, readAcceptedFile, writeAcceptedFile } from './accepted-file.ts';
import { type AcceptedLeak, addTo, extend } from './accepted-leak.ts';
import { describeLeak, testLabel } from './describe-leak.ts';

export interface AcceptOutcome {
  path: string;
  added: AcceptedLeak[];
  /** How many leaks the file now holds. */
  total: number;
}

/** The file's leaks by id, each with the tests and causes that the run saw it with added to its own. */
export function acceptedWithSightings(path: string, results: RunResults): Map<string, AcceptedLeak> {
  const leaks = new Map<string, AcceptedLeak>();
  for (const leak of existsSync(path) ? readAcceptedFile(path) : []) addTo(leaks, leak);
  for (const { id, subject, causes } of sightings(results)) {
    const leak = leaks.get(id);
    if (leak) extend(leak, [testLabel(subject)], causes);
  }
  return leaks;
}

export function sightings({ files }: RunResults): { id: string; subject: Subject; causes?: string[] }[] {
  return files.flatMap(({ findings, excused }) => [
    ...findings.map(({ finding: { id, causes }, subject }) => ({ id, subject, causes })),
    ...excused,
  ]);
}

/**
 * Adds the run's leaks to the accepted file: those with the given ids, or all of them. Throws `ConfigError`
 * and changes nothing when an id is unknown or the file is damaged or newer.
 */
export function acceptLeaks(results: RunResults, ids: string[] = [], path: string = acceptedFilePath()): AcceptOutcome {
  const leaks = acceptedWithSightings(path, results);
  const wanted = new Set(ids.map((id) => id.toLowerCase()));
  const added = new Map<string, AcceptedLeak>();
  for (const { findings, mode } of results.files) {
    for (const { finding, subject } of findings) {
      if (leaks.has(finding.id) || (wanted.size > 0 && !wanted.has(finding.id))) continue;
      addTo(added, describeLeak(finding, subject, mode));
    }
  }
  for (const id of wanted) {
    if (leaks.has(id) || added.has(id)) continue;
    const reported = results.files.flatMap(({ findings }) => findings.map(({ finding }) => finding.id));
    const meant = nearestName(id, reported);
    const hint = meant === undefined ? '' : ` Did you mean ${meant}?`;
    throw new ConfigError(`The last run reported no leak with the id ${JSON.stringify(id)}.${hint}`);
  }
  const all = [...leaks.values(), ...added.values()];
  if (all.length > 0) writeAcceptedFile(path, all);
  return { path, added: [...added.values()], total: all.length };
}
