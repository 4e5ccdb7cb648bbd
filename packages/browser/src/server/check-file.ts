import { isAbsolute } from 'node:path';
import {
  ALLOW_REPLAY,
  checkAllowance,
  conclude,
  FileOutcome,
  RunningFile,
  type VerdictInput,
} from '@leaktight/core/for-pages';
import { portablePath } from '@leaktight/known';
import type { NotReplayed, SuiteNode, TestAccount, TestNode } from '@leaktight/model';
import { matchesFile, type Options, projectRoot } from '@leaktight/options';
import { writeNoticeOnce } from '@leaktight/platform';
import { leakId } from '@leaktight/results';
import type { Conversations, FileOpening, SerializedError, TaskIndex, TaskSummary } from '../protocol.ts';
import { type Findings, inquire } from './inquiry.ts';
import type { Visit } from './visit.ts';

/** What the blocks of a file have found so far. It is stored with the file's other findings. */
export interface BlockVerdicts {
  inputs: VerdictInput[];
  /** The ids of the leaks that `toLeak` was waiting for. */
  expected: Set<string>;
}

/** Vitest would take the lines of a page's error for compiled code, and map them again, unless it is given them parsed. */
function framesIn({ stack = '', message }: Error): SerializedError['stacks'] {
  const lines = stack.replace(message, '').matchAll(/^ {4}at (?:(.*?) \()?(.+?):(\d+):(\d+)\)?$/gm);
  return [...lines].flatMap(([, method = '', file = '', line, column]) =>
    isAbsolute(file) ? { method, file, line: Number(line), column: Number(column) } : [],
  );
}

export const serialize = (error: Error): SerializedError => ({
  name: error.name,
  message: error.message,
  stack: error.stack,
  stacks: framesIn(error),
  findings: Reflect.get(error, 'findings'),
});

function nodesOf(tasks: TaskSummary[]): (TestNode | SuiteNode)[] {
  const nodes: (TestNode | SuiteNode)[] = [];
  for (const { name, parent, outcome, concurrent = false } of tasks) {
    nodes.push({ name, parent: nodes[parent ?? -1], ...(outcome && { concurrent }) });
  }
  return nodes;
}

/** Checks the file that a page has run: plans its replays, and turns what they show into errors and stored findings. */
export class PageFileCheck {
  readonly #nodes: (TestNode | SuiteNode)[];
  readonly #passed: TaskIndex[];
  readonly #file: RunningFile;
  readonly #outcome: FileOutcome;

  constructor(
    private readonly visit: Visit,
    private readonly opening: FileOpening,
    private readonly blocks: BlockVerdicts,
  ) {
    const { path, root, project } = visit.file;
    const description = { runner: 'vitest' as const, file: path, root, project, realm: globalThis };
    visit.enter();
    this.#nodes = nodesOf(opening.tasks);
    this.#passed = opening.tasks.flatMap(({ outcome }, index) => (outcome === 'passed' ? index : []));
    this.#file = new RunningFile(description, portablePath(path, projectRoot()));
    this.#outcome = new FileOutcome(description, this.#file);
  }

  async run(): Promise<Conversations['file']['closing']> {
    try {
      this.#takeSettings();
    } catch (error) {
      // In Node the call itself would have thrown.
      return [{ task: 0, error: serialize(error as Error) }];
    }
    const options = this.visit.enter();
    const declined = new Map(this.#passed.map((test) => [test, this.#whyNotReplayed(test, options)]));
    try {
      const findings = await inquire(this.visit, {
        tests: this.#passed,
        toReplay: this.#passed.filter((test) => !declined.get(test)),
        unguarded: this.#passed.filter((test) => this.#mayReachOutside(test, options)),
        concurrent: this.#passed.filter((test) => this.opening.tasks[test]?.concurrent),
        mayWait: !this.opening.isShared,
      });
      const leaks = [...findings.leaks].flatMap(([test, all]) =>
        all.map((leak) => ({ leak, subject: this.#file.subject(this.#nodes[test]) })),
      );
      await this.visit.askPredicates(leaks.map(({ leak, subject }) => [leak, subject]));
      return this.#conclude(findings, declined);
    } catch (error) {
      this.visit.enter();
      this.#outcome.openRecord();
      this.#outcome.checkerFailed('checking a page', error);
      const why: NotReplayed = { cause: 'checker-failed', reason: 'leaktight failed' };
      this.#close(() => ({ judgedBy: 'nothing', why }));
      return [];
    }
  }

  #takeSettings(): void {
    const { exemptions } = this.#file;
    this.visit.configure(this.opening.options);
    for (const { call, task, reason, filter } of this.opening.exemptions) {
      const node = this.#nodes[task] as TestNode;
      if (call === 'allowLeaks') exemptions.allow(node, checkAllowance(reason, filter && this.visit.decode(filter)));
      else if (call === 'skipReplay') exemptions.skipReplay(node, reason);
      else exemptions.allowReplay(node);
    }
    const { expected } = this.blocks;
    if (expected.size === 0) return;
    const filter = (...args: Parameters<typeof leakId>): boolean => expected.has(leakId(...args));
    exemptions.allow(this.#nodes[0] as SuiteNode, { reason: 'toLeak expects it', filter });
  }

  #mayReachOutside(test: TaskIndex, { allowReplay }: Options): boolean {
    return (
      matchesFile(allowReplay, this.#file.path) || this.#file.exemptions.mayReachOutside(this.#nodes[test] as TestNode)
    );
  }

  #whyNotReplayed(test: TaskIndex, options: Options): NotReplayed | undefined {
    const declined = (reason: string): NotReplayed => ({ cause: 'declined', reason });
    const skipped = this.#file.exemptions.reasonNotToReplay(this.#nodes[test] as TestNode);
    if (options.heap === 'off' || options.heap === 'observe') return declined(`"heap" is "${options.heap}"`);
    if (options.heap === 'snapshot') return declined('"heap": "snapshot" does not work in a browser');
    if (skipped !== undefined) return declined(`skipReplay: ${skipped}`);
    if (matchesFile(options.noReplay, this.#file.path)) return declined('its file matches "noReplay"');
    if (this.opening.whyNoReplay) return this.opening.whyNoReplay;
    if (this.#mayReachOutside(test, options)) return undefined;
    for (let task = this.opening.tasks[test]; task; task = this.opening.tasks[task.parent ?? -1]) {
      const who = task.outcome ? 'it' : 'a hook of its suite';
      if (task.reach) return { ...declined(`${who} reaches outside the page by ${task.reach}`), setting: ALLOW_REPLAY };
    }
    return undefined;
  }

  /** Nothing here waits, because a process has only one open record at a time. */
  #conclude({ leaks, log, withoutHeap }: Findings, declined: Map<TaskIndex, NotReplayed | undefined>) {
    const { heap } = this.visit.enter();
    this.#outcome.openRecord();
    if (withoutHeap) writeNoticeOnce(withoutHeap.reason);
    for (const input of this.blocks.inputs) conclude(input);
    const failures = [...leaks].flatMap(([task, observations]) => {
      const error = this.#outcome.conclude(this.#nodes[task] as TestNode, observations);
      return error ? { task, error: serialize(error) } : [];
    });
    this.#close((test) => {
      if (heap === 'off') return { judgedBy: 'resources' };
      if (log.wasReplayed(test)) return { judgedBy: 'replay' };
      const why = declined.get(test) ?? log.stopped.get(test);
      return {
        judgedBy: 'real-run',
        ...(why && { why: why.cause === 'refused' ? { ...why, setting: ALLOW_REPLAY } : why }),
      };
    });
    return failures;
  }

  #close(accountOf: (test: TaskIndex) => TestAccount): void {
    const testAt = (index: TaskIndex) => this.#nodes[index] as TestNode;
    for (const [index, { outcome }] of this.opening.tasks.entries()) {
      if (outcome && outcome !== 'passed') this.#outcome.notRun(testAt(index));
    }
    this.#outcome.accountFor(new Map(this.#passed.map((test) => [testAt(test), accountOf(test)])));
    this.#outcome.close();
  }
}
