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
import { currentOptions, hasClosingSummary } from '@leaktight/options';
import { maskMessage, writeNotice } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { FileRecord } from '@leaktight/results';
import type { FileDescription } from '../running/file-description.ts';
import type { RunningFile } from '../running/running-file.ts';
import { conclude } from '../verdict/conclude.ts';
import { ReportedCauses } from '../verdict/reported-causes.ts';
import { NO_GUARD } from './file-guard.ts';
import { uncheckedSummary } from './unchecked-summary.ts';

/** Turns what was seen in one file into errors, notices and stored findings. */
export class FileOutcome {
  #record: FileRecord | undefined;
  /** Stored when the file ends, so that a test that is retried counts once, by its last attempt. */
  readonly #accounts = new Map<TestNode, TestAccount | 'not-run'>();
  readonly #reported = new ReportedCauses();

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
    this.#reported.forget(node);
    if (observations.length === 0) return undefined;
    return untracked(() => {
      const subject = this.file.subject(node);
      return conclude(
        { subject, observations, allowances: this.file.allowances(node) },
        this.#reported.for(node, subject),
      );
    });
  }

  /** For a test that a leak failed as soon as it ended. It is never replayed. */
  checked(test: TestNode, heapWasJudged: boolean): void {
    const heapJudgedBy = currentOptions().heap === 'snapshot' ? 'snapshot' : 'real-run';
    this.#note(test, { judgedBy: heapWasJudged ? heapJudgedBy : 'resources' });
  }

  notRun(test: TestNode): void {
    this.#note(test, 'not-run');
  }

  /** Takes how each passed test was judged. Where no summary ends the run, it prints which were not replayed. */
  accountFor(accounts: Map<TestNode, TestAccount>): void {
    for (const [test, account] of accounts) this.#note(test, account);
    if (hasClosingSummary()) return;
    const remembered = [...accounts.values()].filter((account) => account.remembered).length;
    if (remembered > 0)
      writeNotice(`leaktight: ${countOf(remembered, 'verdict')} remembered in ${plainText(this.file.path)}`);
    const testsJudgedBy = (way: TestAccount['judgedBy']) =>
      [...accounts].flatMap(([test, { judgedBy, why }]) =>
        // That there is no guard has been said once for all files.
        judgedBy === way && why && why.reason !== NO_GUARD ? { title: titleOf(test), why } : [],
      );
    const notice = uncheckedSummary(this.file.path, accounts.size, {
      realRun: currentOptions().heap === 'observe' ? [] : testsJudgedBy('real-run'),
      notJudged: testsJudgedBy('nothing'),
    });
    if (notice !== '') writeNotice(maskMessage(notice));
  }

  checkerFailed(doing: string, cause: unknown): void {
    const error = new CheckerError(doing, cause);
    writeNotice(error.stack ?? error.message);
    untracked(() => this.#record?.checkerFailed(error.message));
  }

  close(): void {
    for (const [test, account] of this.#accounts) this.#store(test, account);
    this.#accounts.clear();
    this.#record?.close();
  }

  #store(test: TestNode, account: TestAccount | 'not-run'): void {
    const record = this.openRecord();
    const subject = this.file.subject(test);
    if (account === 'not-run') record.notRun(subject);
    else if (account.judgedBy === 'nothing')
      record.unchecked(subject, account.why?.reason ?? 'no reason was given', account);
    else record.checked(subject, { heap: account.judgedBy !== 'resources', ...account });
  }

  #note(test: TestNode, account: TestAccount | 'not-run'): void {
    this.openRecord();
    this.#accounts.set(test, account);
  }
}
