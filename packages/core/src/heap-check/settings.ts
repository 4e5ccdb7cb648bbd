import type { Observation, TestNode } from '@leaktight/model';

/** What the user's levels, rules and accepted leaks make of an observation. */
export type Outcome = 'fails' | 'warns' | 'excused';

/** What holds when whole tests are checked, and not a callback. */
export interface FileSettings {
  /** Where the workers of this run share the causes that they prove. */
  sharedFolder: string | undefined;
  acceptedCauses: string[];
  /** An accepted leak, a rule or a budget may turn on an id, a holder or a size that only a snapshot can give. */
  needsSnapshots: boolean;
  outcomeOf(test: TestNode, observation: Observation): Outcome;
}

export interface CheckSettings {
  confirmMs: number;
  maxSnapshotMb: number;
  repeat?: 'test' | 'body';
  /** Sizes decide a verdict, so each test's own are measured. */
  needsOwnSizes?: boolean;
  file?: FileSettings;
  /** Where to keep the snapshot, if one is taken. */
  snapshotPath(): string | undefined;
}
