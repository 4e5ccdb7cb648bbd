import type { SuiteNode, TestNode } from '@leaktight/model';
import { now } from '@leaktight/resources';

type Node = TestNode | SuiteNode;

/** How long each test took in the real run, and each suite's `beforeAll` or `afterAll` hooks. */
export class RealDurations {
  /** When each test started, or when each suite last began running only its own hooks. */
  readonly #since = new Map<Node, number>();
  readonly #longest = new Map<Node, number>();

  started(node: Node): void {
    if (node.parent) this.#close(node.parent);
    this.#since.set(node, now());
  }

  ended(node: Node): void {
    this.#close(node);
    if (node.parent) this.#since.set(node.parent, now());
  }

  of(node: Node): number {
    return this.#longest.get(node) ?? 0;
  }

  #close(node: Node): void {
    const since = this.#since.get(node);
    this.#since.delete(node);
    if (since !== undefined) this.#longest.set(node, Math.max(this.of(node), now() - since));
  }
}
