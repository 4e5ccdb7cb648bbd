/** What a run must do to see a leak, besides tracking resources. */
export type Check = 'replay' | 'snapshot' | 'strict';

export interface AcceptedLeak {
  id: string;
  /** For the reader, as is `where`. */
  what: string;
  where?: string;
  /** The user's own note, which rewriting keeps. */
  reason?: string;
  foundBy?: Check;
  /** Each is a file and names joined by ` > `. */
  tests: string[];
  /** Keys of the statements that keep it. A run that meets one need not prove the leak again. */
  causes?: string[];
}
