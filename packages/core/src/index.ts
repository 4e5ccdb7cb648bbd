import './reporting/connect.ts';

export { type AcceptOutcome, acceptLeaks } from './accepted/accept.ts';
export { type AcceptedLeak, acceptedFilePath } from './accepted/accepted-file.ts';
export { type PruneOutcome, pruneAccepted } from './accepted/prune.ts';
export { type AllocEvent, type AllocHook, type AllocKind, setAllocHook } from './allocation/alloc-hook.ts';
export { SweepError, type SweepResult, sweepAllocFailures } from './allocation/sweep.ts';
export type { SweepOptions } from './allocation/sweep-options.ts';
export { expectNoLeaks, findLeaks } from './callback/expect-no-leaks.ts';
export { NotRepeatableError } from './callback/observe-callback.ts';
export { discardBlockCounts } from './coverage/block-counts.ts';
export { saveIstanbulCounts } from './coverage/istanbul-counts.ts';
export { currentAllowances, currentSubject, isReplaying } from './file/current.ts';
export { allowLeaks, skipReplay } from './file/exemption-api.ts';
export { FileCheck } from './file/file-check.ts';
export type {
  FileDescription,
  LateFailure,
  Replayer,
  ReplayFailure,
  SuiteNode,
  TestNode,
  TestOutcome,
} from './file/host.ts';
export { FileRecord } from './findings/file-record.ts';
export { readFindings } from './findings/read-findings.ts';
export { outputFolder } from './findings/run-folder.ts';
export type { Excuse, FileResults, RunResults, Shard, StoredRule } from './findings/run-results.ts';
export { describeFault } from './funnel/containment.ts';
export { withDeadline } from './funnel/deadline.ts';
export { describeGrowth, portableHolderPath } from './heap/describe-growth.ts';
export { leakMatchers } from './matchers/to-leak.ts';
export { ConfigError } from './options/config-error.ts';
export { readConfigFile } from './options/config-file.ts';
export {
  configFilePath,
  configure,
  currentOptions,
  optionsWithFile,
  projectRoot,
  resetConfigured,
  setProjectRoot,
} from './options/current.ts';
export { matchesFile } from './options/globs.ts';
export { nearestName } from './options/nearest-name.ts';
export type { LeakFilter, Options, Rule } from './options/options.ts';
export { enterRealm } from './realm.ts';
export { FileResources } from './resources/file-resources.ts';
export { ResourceCheckpoint } from './resources/resource-checkpoint.ts';
export type { ClassCount } from './scope/class-counts.ts';
export { HeapCheckpoint } from './scope/heap-checkpoint.ts';
export { checkpoint, type HeapState } from './scope/heap-state.ts';
export { LeakChecker } from './scope/leak-checker.ts';
export { diff, type StateDifference } from './scope/state-difference.ts';
export { type Allowance, checkAllowance } from './verdict/allowance.ts';
export { conclude } from './verdict/conclude.ts';
export { findingsOf, type VerdictInput, wouldFail } from './verdict/judge.ts';
