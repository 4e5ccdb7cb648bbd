export { CheckerError, causeText } from './checker-error.ts';
export type {
  Evidence,
  Finding,
  Frame,
  HolderLink,
  HolderPath,
  Level,
  Observation,
  RawFrame,
  Subject,
} from './finding.ts';
export { groupBy } from './group-by.ts';
export { hashOf } from './hash.ts';
export { LEAK_KINDS, type LeakKind } from './leak-kinds.ts';
export { plainText, shortText, terminalText } from './plain-text.ts';
export { countOf, formatBytes, formatCount } from './quantities.ts';
export type { NotReplayed, TestAccount } from './test-account.ts';
export { isTest, lineageOf, namesOf, type SuiteNode, type TestNode, titleOf } from './test-tree.ts';
export { frameToChange, isUsersOrigin, userFrame } from './user-frame.ts';
