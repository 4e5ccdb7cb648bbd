import { join, normalize } from 'node:path';
import { hashOf, isTest, namesOf, type Observation, type SuiteNode, type TestNode } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import type { FileResources } from '../ledger/file-resources.ts';
import type { RunningFile } from '../running/running-file.ts';
import { circumstancesOf } from './circumstances.ts';
import { digestOf } from './digest.ts';
import { EntryFile } from './entry-file.ts';
import { FileInputs } from './file-inputs.ts';
import { mayRemember } from './may-remember.ts';
import { Stamps } from './stamps.ts';
import { beyond, type ReplayVerdict, safeToStore } from './verdict.ts';

type Node = TestNode | SuiteNode;
/** In the order in which the tests and suites started. */
type Verdicts = (ReplayVerdict | null)[];

export { mayRemember };

/** What the replays showed of one test's heap, and why they ended early if they did. */
export type Replayed = Pick<ReplayVerdict, 'heap' | 'stopped'>;

/** Lets a file skip the replays that an earlier run made, as long as nothing that they depended on has changed. */
export class FileMemory {
  readonly inputs: FileInputs;
  readonly #environment = { ...process.env };
  readonly #nodes = new Set<Node>();
  readonly #left = new Map<Node, string>();
  readonly #recalled = new Map<Node, ReplayVerdict>();
  #entryFile: EntryFile<Verdicts> | undefined;
  #earlierInputs: string[] = [];
  #replayed = new Set<Node>();

  constructor(
    private readonly file: RunningFile,
    private readonly resources: FileResources,
  ) {
    this.inputs = new FileInputs(file.description);
  }

  started(node: Node): void {
    this.#nodes.add(node);
  }

  /** What is remembered of the tests that are about to be replayed. */
  recall(candidates: TestNode[], passed: ReadonlyMap<Node, unknown>): Map<TestNode, Replayed> {
    const stamps = new Stamps();
    const used = mayRemember() && candidates.length > 0 ? this.inputs.used(stamps) : undefined;
    if (!used) return new Map();
    this.#entryFile = this.#entryFileFor(passed, stamps);
    const { inputs = [], verdicts = [] } = this.#entryFile.read(stamps) ?? {};
    const known = new Set(inputs);
    const isUnchanged = used.every((path) => known.has(normalize(path)));
    if (isUnchanged) this.#earlierInputs = inputs;
    const tests = new Set<Node>(candidates);
    for (const [index, node] of [...this.#nodes].entries()) {
      const verdict = isUnchanged && (tests.has(node) || !isTest(node)) ? verdicts[index] : undefined;
      this.#left.set(node, digestOf(this.resources.quietSitesOf(node)));
      if (verdict && verdict.left === this.#left.get(node)) this.#recalled.set(node, verdict);
    }
    this.#replayed = new Set(candidates.filter((test) => !this.#recalled.has(test)));
    const recalled = candidates.filter((test) => this.#recalled.has(test));
    return new Map(recalled.map((test) => [test, this.#recalled.get(test) as Replayed]));
  }

  /** What this run left open. For leftovers that only replays can judge, the remembered verdicts are used. */
  observeResources(): Map<Node, Observation[]> {
    const observed = this.resources.observe((node) => this.#recalled.has(node));
    for (const [node, { resources }] of this.#recalled)
      if (resources.length > 0) observed.set(node, [...(observed.get(node) ?? []), ...resources]);
    return observed;
  }

  /** Stores the verdicts for later runs. `lasting` has the tests whose replays would give the same result again. */
  store(lasting: ReadonlyMap<Node, Replayed>, resources: Map<Node, Observation[]>): void {
    const stamps = new Stamps();
    const used = this.#replayed.size > 0 ? this.inputs.used(stamps) : undefined;
    if (!used) return;
    const withoutReplays = this.resources.observe(() => true);
    const verdictOn = (node: Node): ReplayVerdict | undefined => {
      const replayed = this.#replayed.has(node) ? lasting.get(node) : undefined;
      // A test that may reach outside the process is not remembered, since what it finds there can
      // change unnoticed.
      if (isTest(node) && (!replayed || this.file.exemptions.mayReachOutside(node))) return undefined;
      const quiet = beyond(resources.get(node) ?? [], withoutReplays.get(node) ?? []);
      const left = this.#left.get(node);
      if (!quiet || left === undefined) return undefined;
      return safeToStore({ left, heap: [], ...replayed, resources: quiet }, this.file.subject(node));
    };
    const verdicts = [...this.#nodes].map((node) => this.#recalled.get(node) ?? verdictOn(node) ?? null);
    const inputs = [...this.#earlierInputs, ...used, ...this.inputs.mayBeUsed(stamps)];
    this.#entryFile?.write({ inputs: [...new Set(inputs.map((path) => normalize(path)))], verdicts }, stamps);
  }

  /** A filter, a failure or another order changes what the other tests find, so the tests that ran are in the key. */
  #entryFileFor(passed: ReadonlyMap<Node, unknown>, stamps: Stamps): EntryFile<Verdicts> {
    const { description, path } = this.file;
    const tests = [...this.#nodes].map((node) => [namesOf(node), passed.has(node)]);
    const name = `${hashOf([description.runner, description.project, path])}.json`;
    const key = digestOf([description.file, tests, circumstancesOf(description, this.#environment, stamps)]);
    return new EntryFile(join(projectRoot(), 'node_modules/.cache/leaktight/verdicts', name), key);
  }
}
