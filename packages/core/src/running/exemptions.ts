import { lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import type { Allowance } from '../verdict/allowance.ts';

type Node = TestNode | SuiteNode;

/** What users have said of a test or suite. What holds for a suite holds for all inside it. */
export class Exemptions {
  readonly #allowances = new Map<Node, Allowance[]>();
  readonly #noReplay = new Map<Node, string>();
  readonly #unguarded = new Set<Node>();

  allow(node: Node, allowance: Allowance): void {
    this.#allowances.set(node, [...(this.#allowances.get(node) ?? []), allowance]);
  }

  skipReplay(node: Node, reason: string): void {
    this.#noReplay.set(node, reason);
  }

  allowReplay(node: Node): void {
    this.#unguarded.add(node);
  }

  mayReachOutside(node: Node): boolean {
    return this.#unguarded.size > 0 && lineageOf(node).some((each) => this.#unguarded.has(each));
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
