import {
  CheckerError,
  countOf,
  type Observation,
  plainText,
  type SuiteNode,
  type TestAccount,
  type TestNode,
  titleOf,
} from '@leaktight/model';
import { hasClosingSummary } from '@leaktight/options';
import { writeNotice } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { FileRecord } from '@leaktight/results';
import type { FileDescription } from '../running/file-description.ts';
import type { RunningFile } from '../running/running-file.ts';
import { conclude } from '../verdict/conclude.ts';
import { NO_GUARD } from './file-guard.ts';
import { uncheckedSummary } from './unchecked-summary.ts';

/** Turns what was seen in one file into errors, notices and stored findings. */
export class FileOutcome {
  #record: FileRecord | undefined;

  constructor(
    private readonly description: FileDescription,
    private readonly file: RunningFile,
  ) {}

  /** Opened late, so that merely listing the tests does not replace the last run's findings. */
  openRecord(): FileRecord {
    const { runner, project, shard } = this.description;
    this.#record ??= untracked(() => new FileRecord({ runner, project, shard, file: this.file.path }));
    return this.#record;
  }

  conclude(node: TestNode | SuiteNode, observations: Observation[]): Error | undefined {
    if (observations.length === 0) return undefined;
    return untracked(() =>
      conclude({ subject: this.file.subject(node), observations, allowances: this.file.allowances(node) }),
    );
  }

  checked(test: TestNode, heap: boolean, remembered?: boolean): void {
    this.openRecord().checked(this.file.subject(test), { heap, remembered });
  }

  notRun(test: TestNode): void {
    this.openRecord().notRun(this.file.subject(test));
  }

  /** Stores which of the passed tests had their heap checked, and tells the user of the others. */
  accountFor(accounts: Map<TestNode, TestAccount>): void {
    const passed = [...accounts.values()];
    const unchecked = [...accounts].flatMap(([test, { judgedBy, why, remembered }]) => {
      const reason = why?.reason;
      if (reason === undefined) this.checked(test, judgedBy !== 'resources', remembered);
      else untracked(() => this.openRecord().unchecked(this.file.subject(test), reason, { remembered }));
      // That there is no guard has been said once for all files.
      return reason === undefined || reason === NO_GUARD ? [] : { title: titleOf(test), reason };
    });
    const remembered = passed.filter((candidate) => candidate.remembered).length;
    if (remembered > 0 && !hasClosingSummary())
      writeNotice(`leaktight: ${countOf(remembered, 'verdict')} remembered in ${plainText(this.file.path)}`);
    if (unchecked.length === 0) return;
    const teardownMayBeWhy = passed.some(({ why }) => why?.cause === 'failed' && why.setting !== undefined);
    writeNotice(uncheckedSummary(this.file.path, passed.length, unchecked, teardownMayBeWhy));
  }

  checkerFailed(doing: string, cause: unknown): void {
    const error = new CheckerError(doing, cause);
    writeNotice(error.stack ?? error.message);
    untracked(() => this.#record?.checkerFailed(error.message));
  }

  close(): void {
    this.#record?.close();
  }
}
