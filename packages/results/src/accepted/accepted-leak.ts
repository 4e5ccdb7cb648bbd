/** What a run must do to see a leak, besides tracking resources. */
export type Check = 'replay' | 'real-run' | 'snapshot' | 'strict';

export interface AcceptedLeak {
  id: string;
  /**
   * A description for the reader, as is `where`. The two also identify the leak behind an id that
   * an earlier version gave.
   */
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

export function extend(leak: AcceptedLeak, tests: string[], causes: string[] = []): void {
  leak.tests = [...new Set([...leak.tests, ...tests])];
  if (causes.length > 0) leak.causes = [...new Set([...(leak.causes ?? []), ...causes])];
}

/** A leak can have several lines in the file, since accepting only ever adds lines. */
export function addTo(leaks: Map<string, AcceptedLeak>, leak: AcceptedLeak): void {
  const earlier = leaks.get(leak.id);
  const merged = { ...leak, ...earlier };
  extend(merged, leak.tests, leak.causes);
  leaks.set(leak.id, merged);
}
