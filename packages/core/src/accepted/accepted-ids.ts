import { errorMessage, statSync } from '../options/disk.ts';
import { existingAcceptedFile, readAcceptedFile } from './accepted-file.ts';

export interface AcceptedIds {
  ids: ReadonlySet<string>;
  /** Set when the file cannot be used. Clean tests still pass, and each leak's report carries this. */
  problem?: string;
}

let cached: { version: string; accepted: AcceptedIds } | undefined;

/** Follows edits to the file, since a worker in watch mode outlives `leaktight accept`. */
export function acceptedIds(): AcceptedIds {
  const path = existingAcceptedFile();
  if (path === undefined) return { ids: new Set() };
  try {
    const { ino, mtimeMs, size } = statSync(path);
    const version = [path, ino, mtimeMs, size].join();
    if (cached?.version !== version) {
      cached = { version, accepted: { ids: new Set(readAcceptedFile(path).map((leak) => leak.id)) } };
    }
    return cached.accepted;
  } catch (error) {
    return { ids: new Set(), problem: errorMessage(error) };
  }
}
