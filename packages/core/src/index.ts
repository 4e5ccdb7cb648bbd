import './options/connect-platform.ts';

export { type AcceptOutcome, acceptLeaks } from './accepted/accept.ts';
export { acceptedFileAbove, acceptedFilePath } from './accepted/accepted-file.ts';
export type { AcceptedLeak } from './accepted/accepted-leak.ts';
export { type PruneOutcome, pruneAccepted } from './accepted/prune.ts';
export { type AllocEvent, type AllocHook, setAllocHook } from './allocation/alloc-hook.ts';
export { expectNoLeaks, findLeaks } from './callback/expect-no-leaks.ts';
export { NotRepeatableError } from './callback/observe-callback.ts';
export { discardBlockCounts } from './coverage/block-counts.ts';
export { saveIstanbulCounts } from './coverage/istanbul-counts.ts';
export { FileCheck } from './file/file-check.ts';
export { FileRecord, folderOfThisRun } from './findings/file-record.ts';
export { enterProject, type ProjectSetting, recordWithoutChecker, WITHOUT_CHECKER } from './findings/main-process.ts';
export { readFindings } from './findings/read-findings.ts';
export { outputFolder } from './findings/run-folder.ts';
export type { Excuse, FileResults, RunResults, Shard, StoredRule } from './findings/run-results.ts';
export { setWatching } from './findings/shared-by-run.ts';
export { noteVersions } from './findings/untested-versions.ts';
export { describeGrowth, portableHolderPath } from './growth/describe-growth.ts';

export { ResourceCheckpoint } from './ledger/resource-checkpoint.ts';
export { leakMatchers } from './matchers/to-leak.ts';
export { ConfigError } from './options/config-error.ts';
export { readConfigFile } from './options/config-file.ts';
export {
  checkOptions,
  configFilePath,
  configure,
  currentOptions,
  optionsWithFile,
  projectRoot,
  resetConfigured,
  setProjectRoot,
  setRunnerOptions,
} from './options/current.ts';
export { matchesFile } from './options/globs.ts';
export { nearestName } from './options/nearest-name.ts';
export type { LeakFilter, Options, Rule } from './options/options.ts';
export { unreadConfigNotices } from './options/unread-configs.ts';
export { describeFault } from './replay/containment.ts';
export { withDeadline } from './replay/deadline.ts';
export { survivesCollections } from './replay/patient-collection.ts';
export type { Replayer, ReplayFailure } from './replay/replayer.ts';
export { currentAllowances, currentSubject, isReplaying } from './running/current.ts';
export { allowLeaks, allowReplay, skipReplay } from './running/exemption-api.ts';
export type { FileDescription, LateFailure, TestOutcome } from './running/file-description.ts';
export { enterRealm } from './running/realm.ts';
export { excuseCheckerTime } from './scope/checker-time.ts';
export type { ClassCount } from './scope/class-counts.ts';
export { concludeDeferredScopes } from './scope/deferred-scopes.ts';
export type { StateDifference } from './scope/difference-dump.ts';
export { HeapCheckpoint, tooLargeToSnapshot } from './scope/heap-checkpoint.ts';
export { checkpoint, type HeapState } from './scope/heap-state.ts';
export { LeakChecker } from './scope/leak-checker.ts';
export { diff } from './scope/state-difference.ts';
export { SweepError, type SweepResult, sweepAllocFailures } from './sweep/sweep.ts';
export type { SweepOptions } from './sweep/sweep-options.ts';
export { type Allowance, checkAllowance } from './verdict/allowance.ts';
export { conclude } from './verdict/conclude.ts';
export { findingsOf, type VerdictInput, wouldFail } from './verdict/judge.ts';
