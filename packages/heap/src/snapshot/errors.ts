/** The input is not a whole V8 heap snapshot. */
export class SnapshotFormatError extends Error {
  override readonly name = 'SnapshotFormatError';
}

/** Two snapshots do not share object ids, so nothing can be said about what was born between them. */
export class UnrelatedSnapshotsError extends Error {
  override readonly name = 'UnrelatedSnapshotsError';
}
