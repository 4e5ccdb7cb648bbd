import { errorMessage, statSync } from '@leaktight/options';
import { existingAcceptedFile, readAcceptedFile } from './accepted-file.ts';
import type { AcceptedLeak } from './accepted-leak.ts';

export interface AcceptedIds {
  ids: ReadonlySet<string>;
  /** The ids that were accepted with each cause. An entry holds for every test, whichever ones it lists. */
  idsByCause: ReadonlyMap<string, string[]>;
  /** These are known only by their ids, which take a snapshot. */
  heapLeaksWithoutCause: AcceptedLeak[];
  /** Set when the file cannot be used. Clean tests still pass, and each leak's report carries this. */
  problem?: string;
}

function indexed(leaks: AcceptedLeak[]): AcceptedIds {
  const idsByCause = new Map<string, string[]>();
  for (const { id, causes = [] } of leaks) {
    for (const cause of causes) idsByCause.set(cause, [...new Set(idsByCause.get(cause)).add(id)]);
  }
  const heapLeaksWithoutCause = leaks.filter(({ what, causes }) => what.startsWith('heap') && !causes);
  return { ids: new Set(leaks.map(({ id }) => id)), idsByCause, heapLeaksWithoutCause };
}

let cached: { version: string; accepted: AcceptedIds } | undefined;

/** Follows edits to the file, since a worker in watch mode outlives `leaktight accept`. */
export function acceptedIds(): AcceptedIds {
  const path = existingAcceptedFile();
  if (path === undefined) return indexed([]);
  try {
    const { ino, mtimeMs, size } = statSync(path);
    const version = [path, ino, mtimeMs, size].join();
    if (cached?.version !== version) cached = { version, accepted: indexed(readAcceptedFile(path)) };
    return cached.accepted;
  } catch (error) {
    return { ...indexed([]), problem: errorMessage(error) };
  }
}
