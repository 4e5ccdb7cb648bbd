import { errorMessage, statSync } from '@leaktight/options';
import { existingAcceptedFile, readAcceptedFile } from './accepted-file.ts';
import { type AcceptedLeak, addTo } from './accepted-leak.ts';

export interface AcceptedIds {
  ids: ReadonlySet<string>;
  entries: ReadonlyMap<string, AcceptedLeak>;
  /** The ids that were accepted with each cause. An entry holds for every test, whichever ones it lists. */
  idsByCause: ReadonlyMap<string, string[]>;
  /** These can be matched only by id, and finding a heap leak's id takes a snapshot. */
  heapLeaksWithoutCause: AcceptedLeak[];
  /** Set when the file cannot be used. Clean tests still pass, and each leak's report carries this. */
  problem?: string;
}

function indexed(leaks: AcceptedLeak[]): AcceptedIds {
  const idsByCause = new Map<string, string[]>();
  for (const { id, causes = [] } of leaks) {
    for (const cause of causes) idsByCause.set(cause, [...new Set(idsByCause.get(cause)).add(id)]);
  }
  const entries = new Map<string, AcceptedLeak>();
  for (const leak of leaks) addTo(entries, leak);
  const heapLeaksWithoutCause = [...entries.values()].filter(({ what, causes }) => what.startsWith('heap') && !causes);
  return { ids: new Set(leaks.map(({ id }) => id)), entries, idsByCause, heapLeaksWithoutCause };
}

let cached: { version: string; accepted: AcceptedIds } | undefined;

function load(path: string): AcceptedIds {
  try {
    return indexed(readAcceptedFile(path));
  } catch (error) {
    return { ...indexed([]), problem: errorMessage(error) };
  }
}

/** Follows edits to the file, since a worker in watch mode outlives `leaktight accept`. */
export function acceptedIds(): AcceptedIds {
  const path = existingAcceptedFile();
  if (path === undefined) return indexed([]);
  const { ino, mtimeMs, size } = statSync(path, { throwIfNoEntry: false }) ?? {};
  const version = [path, ino, mtimeMs, size].join();
  if (cached?.version !== version) cached = { version, accepted: load(path) };
  return cached.accepted;
}

/** Said at the start of a run, so that a damaged file is noticed before a leak needs it. */
export function acceptedFileNotices(): string[] {
  const { problem } = acceptedIds();
  return problem === undefined ? [] : [`no leak counts as accepted: ${problem}`];
}
