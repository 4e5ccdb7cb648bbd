import type { Circus } from '@jest/types';
import type { SuiteNode, TestNode } from '@leaktight/model';

export interface JestSuite extends SuiteNode {
  readonly block: Circus.DescribeBlock;
}

export interface JestTest extends TestNode {
  readonly entry: Circus.TestEntry;
  /** The name that snapshots and `expect.getState().currentTestName` use. */
  readonly fullName: string;
  /** A concurrent test's function, as written. Jest 29 and the adapter both replace the entry's. */
  readonly concurrentFn: Circus.TestFn | undefined;
}

/** The checker's one node for each of Jest's describe blocks and tests. */
export class Tree {
  readonly #suites = new Map<Circus.DescribeBlock, JestSuite>();
  readonly #tests = new Map<Circus.TestEntry, JestTest>();
  readonly #fileName: string;

  constructor(fileName: string) {
    this.#fileName = fileName;
  }

  suite(block: Circus.DescribeBlock): JestSuite {
    const { parent } = block;
    const suite = this.#suites.get(block) ?? {
      block,
      name: parent ? block.name : this.#fileName,
      parent: parent && this.suite(parent),
    };
    this.#suites.set(block, suite);
    return suite;
  }

  test(entry: Circus.TestEntry): JestTest {
    const test = this.#tests.get(entry) ?? {
      entry,
      name: entry.name,
      parent: this.suite(entry.parent),
      concurrent: entry.concurrent,
      concurrentFn: entry.concurrent ? entry.fn : undefined,
      fullName: [...blocksAround(entry).slice(1), entry].map(({ name }) => name).join(' '),
    };
    this.#tests.set(entry, test);
    return test;
  }
}

/** Outermost first, starting with the file's own block. */
export function blocksAround({ parent }: { parent?: Circus.DescribeBlock }): Circus.DescribeBlock[] {
  return parent ? [...blocksAround(parent), parent] : [];
}

export function testsIn(block: Circus.DescribeBlock): Circus.TestEntry[] {
  return block.children.flatMap((child) => (child.type === 'test' ? [child] : testsIn(child)));
}

export function innermostBlockWithAllTests(block: Circus.DescribeBlock): Circus.DescribeBlock {
  const [only, other] = block.children.filter((child) => child.type === 'test' || testsIn(child).length > 0);
  return only?.type === 'describeBlock' && !other ? innermostBlockWithAllTests(only) : block;
}

export function hooksOf(block: Circus.DescribeBlock, type: Circus.HookType): Circus.Hook[] {
  return block.hooks.filter((hook) => hook.type === type);
}
