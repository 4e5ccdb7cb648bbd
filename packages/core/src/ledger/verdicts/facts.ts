import type { Evidence, Observation } from '@leaktight/model';
import type { ResourceKind, ResourceState } from '@leaktight/resources';

/** `test-double` is test code that the code under test called, and `test-code` any other. */
export type MadeBy = 'project' | 'dependency' | 'test-tool' | 'test-double' | 'test-code';

/** All that the verdicts know of a resource. */
export interface Facts {
  kind: ResourceKind;
  state: ResourceState;
  keepsAlive: boolean;
  madeBy: MadeBy;
  /** Leaving one of these is normal, so it is a leak only if each run adds more. */
  needsRepeating?: boolean;
  /** Set for a timer that fires once. */
  timeoutMs?: number | undefined;
  /** It is one of a chain of timeouts that has no end in sight, as in a poll. */
  setsItselfAgain?: boolean;
  /** Whether the project's code, or its tests', is anywhere on the stack that made it. */
  calledByProject?: boolean;
  /** For a listener. */
  on?: { source: string; event: string } | undefined;
  isOnClosedSource?: boolean;
  /** For a node: it is a style sheet or a rule in one. */
  isStyle?: boolean;
  /** It is an object that something still refers to. */
  isReferenced?: boolean;
}

export type Verdict = { evidence: Evidence } & Pick<Observation, 'uncertain' | 'notes' | 'runs' | 'tests' | 'keptBy'>;

export const LEFT_OPEN: Verdict = { evidence: 'left-open' };
export const SET_UP_ONCE: Verdict = { evidence: 'set-up-once' };
export const NOT_REPEATED: Verdict = {
  evidence: 'set-up-once',
  uncertain: true,
  notes: ['it was seen in one run only, so it may be set-up that happens once'],
};

export function isByLibrary({ madeBy }: Pick<Facts, 'madeBy'>): boolean {
  return madeBy === 'dependency' || madeBy === 'test-tool';
}

/** A library that delegates events adds its listeners to the document once, in whichever test comes first. */
export function isLibrarySetUp(facts: Facts): boolean {
  return facts.on?.source === 'document' && isByLibrary(facts);
}
