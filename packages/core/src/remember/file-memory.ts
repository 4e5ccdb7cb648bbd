import { join, normalize } from 'node:path';
import { hashOf, isTest, namesOf, type Observation, type SuiteNode, type TestNode } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import type { HeapLeak } from '../funnel/heap-leak.ts';
import type { FileResources } from '../ledger/file-resources.ts';
import type { Candidate } from '../replay/candidate.ts';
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

/** Spares a file the replays of an earlier run, as long as nothing that they rested on has changed. */
export class FileMemory {
  readonly inputs: FileInputs;
  readonly #environment = { ...process.env };
  readonly #nodes = new Set<Node>();
  readonly #left = new Map<Node, string>();
  readonly #recalled = new Map<Node, ReplayVerdict>();
  #entryFile: EntryFile<Verdicts> | undefined;
  #earlierInputs: string[] = [];
  #replayed: Candidate[] = [];

  constructor(
    private readonly file: RunningFile,
    private readonly resources: FileResources,
  ) {
    this.inputs = new FileInputs(file.description);
  }

  started(node: Node): void {
    this.#nodes.add(node);
  }

  /** Gives the candidates what is remembered of them, and returns those that still need replays. */
  recall(candidates: Candidate[], passed: ReadonlyMap<Node, unknown>, heap: Map<TestNode, HeapLeak[]>): Candidate[] {
    const stamps = new Stamps();
    const used = mayRemember() ? this.inputs.used(stamps) : undefined;
    if (!used) return candidates;
    this.#entryFile = this.#entryFileFor(passed, stamps);
    const { inputs = [], verdicts = [] } = this.#entryFile.read(stamps) ?? {};
    const known = new Set(inputs);
    const isUnchanged = used.every((path) => known.has(normalize(path)));
    if (isUnchanged) this.#earlierInputs = inputs;
    const tests = new Set<Node>(candidates.map(({ test }) => test));
    for (const [index, node] of [...this.#nodes].entries()) {
      const verdict = isUnchanged && (tests.has(node) || !isTest(node)) ? verdicts[index] : undefined;
      this.#left.set(node, digestOf(this.resources.quietSitesOf(node)));
      if (verdict && verdict.left === this.#left.get(node)) this.#recalled.set(node, verdict);
    }
    for (const candidate of candidates) {
      const verdict = this.#recalled.get(candidate.test);
      if (!verdict) continue;
      Object.assign(candidate, { remembered: true, unchecked: verdict.unchecked, failedAgain: verdict.failedAgain });
      heap.set(candidate.test, verdict.heap);
    }
    this.#replayed = candidates.filter(({ remembered }) => !remembered);
    return this.#replayed;
  }

  /** What this run left open. Of what is quiet, the earlier replays say whether it piles up. */
  observeResources(): Map<Node, Observation[]> {
    const observed = this.resources.observe((node) => this.#recalled.has(node));
    for (const [node, { resources }] of this.#recalled)
      if (resources.length > 0) observed.set(node, [...(observed.get(node) ?? []), ...resources]);
    return observed;
  }

  store(heap: Map<TestNode, HeapLeak[]>, resources: Map<Node, Observation[]>): void {
    const stamps = new Stamps();
    const used = this.#replayed.length > 0 ? this.inputs.used(stamps) : undefined;
    if (!used) return;
    const replayed = new Map<Node, Candidate>(this.#replayed.map((candidate) => [candidate.test, candidate]));
    const withoutReplays = this.resources.observe(() => true);
    const verdictOn = (node: Node): ReplayVerdict | undefined => {
      const candidate = replayed.get(node);
      // What a test finds outside the process can change unseen.
      if (isTest(node) && (!isLasting(candidate) || this.file.exemptions.mayReachOutside(node))) return undefined;
      const quiet = beyond(resources.get(node) ?? [], withoutReplays.get(node) ?? []);
      const left = this.#left.get(node);
      if (!quiet || left === undefined) return undefined;
      const { unchecked, failedAgain } = candidate ?? {};
      const leaks = (candidate && heap.get(candidate.test)) ?? [];
      return safeToStore({ left, heap: leaks, resources: quiet, unchecked, failedAgain }, this.file.subject(node));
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

/** A test that lacked time or memory may have them in the next run. */
function isLasting(candidate: Candidate | undefined): boolean {
  return candidate !== undefined && (candidate.unchecked === undefined || candidate.cannotRepeat === true);
}
