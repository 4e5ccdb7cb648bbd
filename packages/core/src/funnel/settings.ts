import type { Observation, TestNode } from '@leaktight/model';

/** What the user's levels, rules and accepted leaks make of an observation. */
export type Outcome = 'fails' | 'warns' | 'excused';

/** What holds when whole tests are replayed, and not a callback. */
export interface FileSettings {
  /** Portable. */
  path: string;
  /** Where the workers of this run share the causes that they prove. */
  sharedFolder: string | undefined;
  acceptedCauses: string[];
  /** Some accepted heap leak is known by its id alone, which only a snapshot can give. */
  needsExactIds: boolean;
  outcomeOf(test: TestNode, observation: Observation): Outcome;
}

export interface FunnelSettings {
  confirmMs: number;
  maxSnapshotMb: number;
  /** Otherwise a census is taken only where watching a test's calls would cost more. */
  alwaysCensus: boolean;
  /** Sizes decide a verdict, so each test's own are measured. */
  needsOwnSizes?: boolean;
  file?: FileSettings;
  /** Where to keep the snapshot, if one is taken. */
  snapshotPath(): string | undefined;
}
