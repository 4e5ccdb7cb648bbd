import type { Finding, Level, Subject } from '@leaktight/model';

/** What hooks and destinations receive. */
export interface Report {
  readonly level: Level;
  /** The formatted text, or the rendered finding. */
  readonly message: string;
  /** The caller of `report()`, or where the leak was made. As in `Frame`; absent when unknown. */
  readonly file?: string;
  readonly line?: number;
  /** The name of the package that the file belongs to. */
  readonly package?: string;
  /** Both are set for a leak. */
  readonly finding?: Finding;
  readonly subject?: Subject;
}
