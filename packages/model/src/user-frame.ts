import type { Frame } from './finding.ts';

/** The frame that the reader can act on: the innermost in the project, or else the innermost in a dependency. */
export function userFrame(stack: readonly Frame[]): Frame | undefined {
  return stack.find(({ origin }) => origin === 'project') ?? stack.find(({ origin }) => origin === 'dependency');
}
