import { frameToChange } from '@leaktight/model';
import type { LeakEntry } from './run-summary.ts';

/** Turns a path from the project's root into one from the repository's, which is what code hosts expect. */
export type RepositoryPath = (file: string) => string;

export interface Place {
  file: string;
  line?: number;
  column?: number;
}

/**
 * A code host can only mark the repository's own files, so a leak made in a dependency goes on the test file. So does
 * an untidy test whose line is unknown.
 */
export function placeToMark({ finding, seenIn }: LeakEntry, inRepository: RepositoryPath): Place | undefined {
  const toChange = finding.untidy ? finding.changeAt : frameToChange(finding);
  const frame = toChange?.origin === 'project' ? toChange : undefined;
  const file = frame?.file ?? seenIn[0]?.subject.file;
  if (!file) return undefined;
  // A frame whose position is unknown has 0 for both.
  return { file: inRepository(file), line: frame?.line || undefined, column: frame?.column || undefined };
}
