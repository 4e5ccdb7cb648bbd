import type { RanFile } from '@leaktight/cli';
import { portablePath } from '@leaktight/known';
import { enterProject, FileRecord } from '@leaktight/results';

/** Stores, on behalf of a worker that could not load the checker, that these tests passed without being checked. */
export function recordNotChecked(ran: RanFile, project: string, tests: string[][], reason: string): void {
  const file = portablePath(ran.path, enterProject(ran.root, ran.options).root);
  const record = new FileRecord({ runner: 'vitest', project, file });
  for (const names of tests) record.unchecked({ scope: 'test', file, names }, reason);
  record.close();
}
