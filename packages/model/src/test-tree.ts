/** A describe block, or the file itself when it has no parent. An adapter keeps one object for each. */
export interface SuiteNode {
  readonly name: string;
  readonly parent: SuiteNode | undefined;
}

/** An adapter keeps one object for each test, also across retries. */
export interface TestNode {
  readonly name: string;
  readonly parent: SuiteNode;
  readonly concurrent: boolean;
}

export function isTest(node: TestNode | SuiteNode): node is TestNode {
  return 'concurrent' in node;
}

/** From the file's suite down to the node itself. */
export function lineageOf(node: TestNode | SuiteNode): (TestNode | SuiteNode)[] {
  return node.parent ? [...lineageOf(node.parent), node] : [node];
}

/** The names of the enclosing describe blocks, then the node's own. */
export function namesOf(node: TestNode | SuiteNode): string[] {
  return lineageOf(node)
    .slice(1)
    .map(({ name }) => name);
}

export function titleOf(node: TestNode | SuiteNode): string {
  return namesOf(node).join(' > ');
}
