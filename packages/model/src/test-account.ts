/** Why a passed test was not replayed, or why its replays had to end. */
export interface NotReplayed {
  /**
   * `declined`: the user or the checker chose not to replay it. `refused`: a replay tried to reach outside the process.
   * `hung`: a replay sat waiting until its time ran out. `too-slow`: it was still working by then.
   */
  cause: 'declined' | 'refused' | 'failed' | 'hung' | 'too-slow' | 'no-room' | 'checker-failed';
  /** The same words for all tests that were stopped by the same kind of thing: `it fails when run again`. */
  reason: string;
  /** What is particular to this test, such as a source line or an error's message. */
  detail?: string;
  /** What the user could set to have it replayed. It completes "To have them replayed: …". */
  setting?: string;
}

/** How the memory of one passed test was judged. Its resources are judged in any case. */
export interface TestAccount {
  /** `resources`: the heap option is `off`. `nothing`: the heap should have been judged, and could not be. */
  judgedBy: 'replay' | 'real-run' | 'snapshot' | 'resources' | 'nothing';
  /** Why it was judged from its real run, or not at all. */
  why?: NotReplayed;
  /** The verdict of its replays is that of an earlier run. */
  remembered?: boolean;
}
