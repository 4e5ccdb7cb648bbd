import type { Observation } from '@leaktight/model';
import { HookCheckpoint } from '../allocation/hook-checkpoint.ts';
import { Ledger } from './ledger.ts';
import type { Judged } from './leftover.ts';
import { type QuietLeftover, withRepetitions } from './quiet-leftovers.ts';
import { Replays } from './replays.ts';
import { type Owner, Run } from './run.ts';
import { leftoversOf, type TeardownLeftovers } from './teardown-leftovers.ts';

/** The real runs and the replays of one file's tests and suites, and what each has left. */
export class FileRuns {
  readonly replays = new Replays();
  readonly ledger = new Ledger((entry) => this.replays.made(entry));
  readonly real = new Map<Owner, Run[]>();
  /** Unset until the file's real teardown is over. */
  leftAtTeardown: Map<Run, TeardownLeftovers> | undefined;
  readonly #hookCheckpoints = new Map<Run, HookCheckpoint>();

  /** The time in which the file was imported counts as one more run. */
  allReal(): Run[] {
    return [this.ledger.importRun, ...[...this.real.values()].flat()];
  }

  /** Returns the owner's open run, if it has one already. */
  startReal(owner: Owner): Run {
    let run = this.ledger.openRunOf(owner, 'real');
    if (run) return run;
    run = new Run('real', owner);
    this.ledger.start(run);
    this.real.set(owner, [...(this.real.get(owner) ?? []), run]);
    return run;
  }

  startReplay(owner: Owner): void {
    const run = new Run('replay', owner);
    this.ledger.start(run);
    this.watchAllocationHook(run);
    this.replays.started(owner, run);
  }

  watchAllocationHook(run: Run): void {
    this.#hookCheckpoints.set(run, new HookCheckpoint());
  }

  /** Ends a run. If it left a different allocation hook installed, returns an observation of that. */
  end(run: Run): Observation[] {
    this.ledger.end(run);
    const checkpoint = this.#hookCheckpoints.get(run);
    this.#hookCheckpoints.delete(run);
    const observations = run.phase === 'real' ? (checkpoint?.observe() ?? []) : [];
    checkpoint?.restore();
    return observations;
  }

  /**
   * Stops blaming the file's import for resources made outside any run. After the file, they come
   * from replays, or are too late to blame on any test.
   */
  collectStrays(): void {
    const strays = new Run('replay');
    strays.end();
    this.ledger.collectStraysIn(strays);
  }

  errorsOf(owner: Owner): Judged[] {
    return (this.real.get(owner) ?? []).flatMap((run) => this.leftAtTeardown?.get(run)?.errors ?? []);
  }

  quietOf(owner: Owner): QuietLeftover[] {
    const runs = (this.real.get(owner) ?? []).filter((run) => !run.excused);
    // Before the real teardown, anything that is still open counts as a possible leftover.
    const leftBy = (run: Run) => (this.leftAtTeardown ? this.leftAtTeardown.get(run) : leftoversOf(run, 0));
    const quiet = runs.flatMap((run) => leftBy(run)?.quiet ?? []);
    return withRepetitions(runs, quiet, this.replays.repetitionsOf(owner));
  }
}
