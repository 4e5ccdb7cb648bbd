import { isAbsolute, resolve } from 'node:path';
import { portablePath } from '@leaktight/known';
import type { FileResults, RunResults } from '@leaktight/results';

export interface ProjectResults {
  /** The folder that the paths in `results` start from. */
  root: string;
  results: RunResults;
}

/** Not `node:net`, `globalThis` or another name of something that is no file. */
const isRelativePath = (text: string): boolean =>
  /^[^:(]*\.\w+$|\//.test(text) && !/^\w+:/.test(text) && !isAbsolute(text);

/** Subjects and frames have a `file`, and a holder path has a `root`. */
function rebased(files: FileResults[], from: string, to: string): FileResults[] {
  if (from === to) return files;
  return JSON.parse(JSON.stringify(files), function (this: object, key, value) {
    const isPath = (key === 'file' && !('reason' in this)) || (key === 'root' && 'links' in this);
    return isPath && typeof value === 'string' && isRelativePath(value)
      ? portablePath(resolve(from, value), to)
      : value;
  });
}

/** Several projects' results as one, with every path starting at `root`. */
export function mergeProjects(projects: ProjectResults[], root: string): RunResults {
  return {
    files: projects.flatMap((project) => rebased(project.results.files, project.root, root)),
    unusedRules: projects.flatMap(({ results }) => results.unusedRules),
    problems: projects.flatMap(({ results }) => results.problems),
  };
}
