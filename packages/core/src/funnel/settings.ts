export interface FunnelSettings {
  confirmMs: number;
  maxSnapshotMb: number;
  /** Otherwise a census is taken only where watching a test's calls would cost more. */
  alwaysCensus: boolean;
  /** The portable path of the test file, when whole tests are replayed. */
  testFile?: string;
  /** Where to keep the snapshot, if one is taken. */
  snapshotPath(): string | undefined;
}
