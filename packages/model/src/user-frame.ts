import type { Frame, Observation } from './finding.ts';

/** Whether code of this origin is the user's: the project's own or a dependency's, and not Node's or the runner's. */
export const isUsersOrigin = (origin: string): boolean => origin === 'project' || origin === 'dependency';

/** The frame that the reader can act on: the innermost in the project, or else the innermost in a dependency. */
export function userFrame(stack: readonly Frame[]): Frame | undefined {
  return stack.find(({ origin }) => origin === 'project') ?? stack.find(({ origin }) => origin === 'dependency');
}

/** The line that the user should change: what a code frame and an annotation point at. */
export function frameToChange(leak: Pick<Observation, 'changeAt' | 'keptAt' | 'stack'>): Frame | undefined {
  return leak.changeAt ?? userFrame([...(leak.keptAt ?? []), ...leak.stack]);
}
