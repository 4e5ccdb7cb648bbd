import './connect-platform.ts';

export { ConfigError } from './config-error.ts';
export {
  checkOptions,
  configure,
  currentOptions,
  hasClosingSummary,
  project,
  projectRoot,
  resetConfigured,
  setProjectRoot,
  setRunnerOptions,
  setTestFile,
} from './current.ts';
export {
  APPEND,
  errorMessage,
  existsSync,
  mkdirSync,
  readBytes,
  readdirSync,
  rmdirSync,
  statSync,
  unlinkSync,
  writeText,
} from './disk.ts';
export { RUN_ID_VARIABLE } from './environment.ts';
export { matchesFile } from './globs.ts';
export { locatorIn, parseJson, readTextFile, refuseNewerVersion } from './json-file.ts';
export { ruleKey } from './merge.ts';
export { nearestName } from './nearest-name.ts';
export { FILTER_SHAPE } from './option-shapes.ts';
export {
  type Budget,
  DEFAULT_OPTIONS,
  type LeakFilter,
  type LeakMatch,
  type LevelSetting,
  type Levels,
  type Options,
  type Rule,
  type TextPattern,
} from './options.ts';
export { findUpwards } from './project.ts';
export { checkShape, type Shape } from './shape.ts';
export { unreadConfigNotices } from './unread-configs.ts';
