import type { Overseer, Reach } from '@leaktight/guard';
import { isTest, lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import { timerAtWork } from '@leaktight/resources';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import type { Position } from '../running/position.ts';

type Node = TestNode | SuiteNode;

/** The first step outside the process that each test, and each suite's set-up, took in the real run. */
export class RealReaches implements Overseer {
  readonly #first = new Map<Node, Reach>();
  /** The suites whose `beforeAll` hooks are over. */
  readonly #setUp = new Set<SuiteNode>();

  constructor(
    private readonly position: Position,
    private readonly resources: Pick<ReplayResources, 'runThatMade'>,
  ) {}

  started(node: Node): void {
    if (node.parent) this.#setUp.add(node.parent);
  }

  get any(): boolean {
    return this.#first.size > 0;
  }

  excuses(): boolean {
    return false;
  }

  knowsEnough(): boolean {
    return this.#taker() === undefined;
  }

  reached(reach: Reach): void {
    const taker = this.#taker();
    if (taker) this.#first.set(taker, reach);
  }

  /** By the test itself, or else by a suite around it. */
  around(test: TestNode): { by: Node; reach: Reach }[] {
    return lineageOf(test)
      .toReversed()
      .flatMap((by) => {
        const reach = this.#first.get(by);
        return reach ? { by, reach } : [];
      });
  }

  /** Imports are not repeated, and tests can be checked without their `afterAll`, so neither counts. */
  #taker(): Node | undefined {
    const timer = timerAtWork();
    const node = timer ? this.resources.runThatMade(timer)?.owner : this.position.current;
    return node && !this.#first.has(node) && (isTest(node) || !this.#setUp.has(node)) ? node : undefined;
  }
}
