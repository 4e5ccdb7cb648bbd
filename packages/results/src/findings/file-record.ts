import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import type { Finding, NotReplayed, Subject, TestAccount } from '@leaktight/model';
import type { Options, Rule } from '@leaktight/options';
import { currentOptions, existsSync, ruleKey, setTestFile, unreadConfigNotices } from '@leaktight/options';
import { maskMessage } from '@leaktight/platform';
import { acceptedFileNotices } from '../accepted/accepted-ids.ts';
import type { Entry, StoredCheck } from './entries.ts';
import { Journal, type JournalHeading } from './journal.ts';
import { outputFolder, RUNS_FOLDER } from './run-folder.ts';
import { untestedVersionNotices, versionsInUse } from './untested-versions.ts';
import type { Verdict } from './verdict.ts';

let open: FileRecord | undefined;
/**
 * The records of checks made without an adapter, by file. Nothing signals when such a file ends, so
 * they are never closed.
 */
const standalone = new Map<string, FileRecord>();

const masked = <Why extends Omit<NotReplayed, 'cause'>>(why: Why): Why => ({
  ...why,
  reason: maskMessage(why.reason),
  detail: why.detail && maskMessage(why.detail),
});

/** What was found in one test file, and what was and was not checked. Never throws for a fault of the disk. */
export class FileRecord {
  readonly #heading: JournalHeading;
  readonly #journal: Journal;
  /** What has been stored, so that a retry or a replay does not store the same thing twice. */
  readonly #stored = new Set<string>();
  readonly #warned = new Set<string>();
  #snapshots = 0;
  #closed = false;

  /** `file` is relative to the project root. `project` tells apart the runner's projects that share a file. */
  constructor(heading: JournalHeading, options: Options = currentOptions()) {
    const { runner, project, file } = heading;
    const key = file === '' ? [process.pid, threadId] : [runner, project, file];
    this.#heading = heading;
    this.#journal = new Journal(outputFolder(options), heading, key);
    this.#addOptions(options);
    this.#journal.flush();
    const notices = [...unreadConfigNotices(), ...acceptedFileNotices(), ...untestedVersionNotices(versionsInUse())];
    for (const notice of notices) this.#journal.mentionOnce(notice);
    if (runner === 'none') return;
    open = this;
    setTestFile(file);
  }

  checked(subject: Subject, { heap, judgedBy, why, remembered }: Omit<StoredCheck, 'subject'>): void {
    const how = { judgedBy, why: why && masked(why), remembered: remembered || undefined };
    this.#journal.add({ type: 'checked', subject, heap, ...how });
  }

  unchecked(subject: Subject, reason: string, { why, remembered }: Omit<TestAccount, 'judgedBy'> = {}): void {
    this.#journal.add({
      type: 'unchecked',
      subject,
      ...masked({ ...why, reason }),
      remembered: remembered || undefined,
    });
    this.#journal.flush();
  }

  notRun(subject: Subject): void {
    this.#journal.add({ type: 'not-run', subject });
  }

  checkerFailed(message: string): void {
    this.#addOnce({ type: 'checker-failed', message: maskMessage(message) });
    this.#journal.flush();
  }

  /** Where to keep a heap snapshot, so that it is removed with this run's findings. Throws if the disk refuses. */
  snapshotPath(): string {
    return this.#journal.pathFor(`-${++this.#snapshots}.heapsnapshot`);
  }

  sharedFolder(): string | undefined {
    return this.#journal.sharedFolder();
  }

  /** Stores a verdict, and returns the findings that this test file has already had. */
  concluded(subject: Subject, verdict: Verdict, options: Options): Set<Finding> {
    const { findings, undecided, excuses, matchedRules, problem } = verdict;
    const repeated = new Set<Finding>();
    for (const finding of findings.values()) {
      const key = JSON.stringify([subject, finding.id, finding.level, finding.stack]);
      if (!this.#addOnce({ type: 'finding', subject, finding }, key) && this === open) repeated.add(finding);
    }
    for (const finding of undecided) {
      this.#addOnce({ type: 'undecided', subject, finding }, JSON.stringify([subject, finding.id, 'undecided']));
    }
    for (const excuse of excuses) this.#addOnce({ type: 'excused', subject, ...excuse });
    for (const rule of matchedRules) this.#addRule(rule, true);
    if (problem !== undefined) this.#addOnce({ type: 'checker-failed', message: problem });
    if (subject.scope === 'block') this.#addOnce({ type: 'checked', subject, heap: options.heap !== 'off' });
    if (findings.size > 0 || this.#heading.runner === 'none') this.#journal.flush();
    return repeated;
  }

  /**
   * Whether no test of this run has printed a warning with one of these keys yet. In watch mode, where workers cannot
   * tell one pass from the next, only this file counts. Checks made without an adapter always warn.
   */
  isFirstToWarn(keys: string[]): boolean {
    if (this !== open) return true;
    if (keys.some((key) => this.#warned.has(key))) return false;
    for (const key of keys) this.#warned.add(key);
    return keys.every((key) => this.#journal.isFirstInRun('warned', key));
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (open === this) open = undefined;
    try {
      // The test file may have called `configure()`.
      this.#addOptions(currentOptions());
    } finally {
      this.#journal.add({ type: 'end' });
      this.#journal.flush();
    }
  }

  #addOptions({ heap, strict, ignore }: Options): void {
    this.#addOnce({ type: 'mode', heap, strict });
    for (const rule of ignore) this.#addRule(rule, false);
  }

  #addRule(rule: Rule, matched: boolean): void {
    this.#addOnce({ type: 'rule', rule: JSON.parse(ruleKey(rule)), matched });
  }

  #addOnce(entry: Entry, key: string = JSON.stringify(entry)): boolean {
    if (this.#stored.has(key)) return false;
    this.#stored.add(key);
    this.#journal.add(entry);
    return true;
  }
}

/**
 * A folder for plain files that all workers of this run share, and no other run sees. There is none in watch mode,
 * without an adapter, or when the disk refuses.
 */
export const folderOfThisRun = (): string | undefined => open?.sharedFolder();

/** The record of the running file. Without a runner, one is made only for findings or to replace earlier results. */
export function recordFor(subject: Subject, options: Options, hasFindings: boolean): FileRecord | undefined {
  let record = open ?? standalone.get(subject.file);
  if (record === undefined && (hasFindings || existsSync(join(outputFolder(options), RUNS_FOLDER)))) {
    record = new FileRecord({ runner: 'none', file: subject.file }, options);
    standalone.set(subject.file, record);
  }
  return record;
}
