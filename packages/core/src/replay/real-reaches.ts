import type { Outlet, Overseer, Reach } from '@leaktight/guard';
import { isTest, lineageOf, type SuiteNode, type TestNode } from '@leaktight/model';
import { timerAtWork } from '@leaktight/resources';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import type { Position } from '../running/position.ts';

type Node = TestNode | SuiteNode;

/** A step outside the process that the real run took, and that a replay would take again. */
export interface RealReach {
  by: Node;
  during: 'test' | 'beforeAll' | 'afterAll';
  reach: Reach;
}

/** The first step outside the process that each test, and each suite's hooks, took in the real run. */
export class RealReaches implements Overseer {
  readonly #first = new Map<Node, RealReach>();
  /** The suites whose `beforeAll` hooks are over. */
  readonly #setUp = new Set<Node>();

  constructor(
    private readonly position: Position,
    private readonly resources: Pick<ReplayResources, 'runThatMade'>,
    readonly opened: (outlet: Outlet) => void,
  ) {}

  started({ parent }: Node): void {
    if (!parent) return;
    this.#setUp.add(parent);
    // The suite has more to run, so that step came between two tests and not from its teardown.
    if (this.#first.get(parent)?.during === 'afterAll') this.#first.delete(parent);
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
    const by = this.#taker();
    if (!by) return;
    this.#first.set(by, { by, during: isTest(by) ? 'test' : this.#setUp.has(by) ? 'afterAll' : 'beforeAll', reach });
  }

  /** The test's own step comes first, and then those of the suites around it. */
  around(test: TestNode): RealReach[] {
    return lineageOf(test)
      .toReversed()
      .flatMap((node) => this.#first.get(node) ?? []);
  }

  /** A replay does not repeat the file's imports, so their steps are nobody's. */
  #taker(): Node | undefined {
    const timer = timerAtWork();
    const node = timer ? this.resources.runThatMade(timer)?.owner : this.position.current;
    return node && !this.#first.has(node) ? node : undefined;
  }
}
