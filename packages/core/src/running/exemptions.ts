import { lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import type { Allowance } from '../verdict/allowance.ts';

type Node = TestNode | SuiteNode;

/** What users have said of a test or suite. What holds for a suite holds for all inside it. */
export class Exemptions {
  readonly #allowances = new Map<Node, Allowance[]>();
  readonly #noReplay = new Map<Node, string>();

  allow(node: Node, allowance: Allowance): void {
    this.#allowances.set(node, [...(this.#allowances.get(node) ?? []), allowance]);
  }

  skipReplay(node: Node, reason: string): void {
    this.#noReplay.set(node, reason);
  }

  allowancesOf(node: Node): Allowance[] {
    return lineageOf(node).flatMap((each) => this.#allowances.get(each) ?? []);
  }

  reasonNotToReplay(node: Node): string | undefined {
    return lineageOf(node)
      .map((each) => this.#noReplay.get(each))
      .findLast((reason) => reason !== undefined);
  }
}
