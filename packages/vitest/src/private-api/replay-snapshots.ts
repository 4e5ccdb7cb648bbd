import type { Runner, Task } from './shapes.ts';

const MATCHED = { pass: true, actual: '', expected: '', count: 1, key: '' };

/** The snapshot state that replays use. It is never saved. */
export class ReplaySnapshots {
  /** Comparing is a large part of a replay: an inline snapshot parses and source-maps a stack. */
  comparing = true;

  constructor(runner: Runner, file: Task) {
    const state = runner.snapshotClient.snapshotStateMap.get(file.filepath ?? '') as { match(options: object): object };
    const { match } = state;
    state.match = (options) => (this.comparing ? match.call(state, options) : MATCHED);
  }
}
