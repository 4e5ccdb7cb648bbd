import type { SuiteNode } from '@leaktight/model';
import type { Progress } from '@leaktight/platform';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import type { Containment } from './containment.ts';
import type { ReplayGuard } from './replay-guard.ts';
import type { Replayer } from './replayer.ts';

/** What replays run on, from when the real run is set aside until it is put back. */
export interface ReplaySession {
  realm: typeof globalThis;
  replayer: Replayer;
  resources: ReplayResources;
  containment: Containment;
  /** Absent where the user asked for the repeats, or lifted it. */
  guard?: ReplayGuard | undefined;
  /** Suites whose real `afterAll` has not run yet. */
  openSuites: ReadonlySet<SuiteNode>;
  progress: Progress;
  /** See `markLibraryRecords`. */
  dropLibraryRecords(): number;
  /** Only guarded replays will use the file's modules from now on, so its holders, clocks and timers may be changed. */
  mayAlter?: boolean;
  /** V8 learnt eagerly during the real run, and may be told to stop. */
  tunesEngine?: boolean;
}
