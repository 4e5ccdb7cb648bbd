export type {
  FileDescription,
  LateFailure,
  Replayer,
  ReplayFailure,
  SuiteNode,
  TestNode,
  TestOutcome,
} from './file/host.ts';
export { enterRealm } from './realm.ts';
