// The parts of the adapter that also load in a browser's page. None of them may import anything of Node's.
export { failTask } from './private-api/fail-task.ts';
export { createGate, gateKindOf, Turnstile } from './private-api/gates.ts';
export { HeldUpdates } from './private-api/held-updates.ts';
export { MockRecords } from './private-api/mock-records.ts';
export { override, type Restore, restoreAll } from './private-api/override.ts';
export { ReplaySnapshots } from './private-api/replay-snapshots.ts';
export { ScopedFixtures } from './private-api/scoped-fixtures.ts';
export {
  descendantsOf,
  missingFromRunner,
  parentOf,
  type Runner,
  type Task,
  type VitestApi,
  type WorkerState,
  workerStateOf,
} from './private-api/shapes.ts';
export { setRecordsAside } from './private-api/task-records.ts';
export { VitestReplayer } from './replayer.ts';
export { TaskNodes } from './task-nodes.ts';
