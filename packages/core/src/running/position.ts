import { AsyncLocalStorage } from 'node:async_hooks';
import type { SuiteNode, TestNode } from '@leaktight/model';

/** Which test or suite is running now. */
export class Position {
  readonly #open: (TestNode | SuiteNode)[] = [];
  #concurrentTest: AsyncLocalStorage<TestNode> | undefined;

  /** Undefined while the file is being imported. */
  get current(): TestNode | SuiteNode | undefined {
    return this.#concurrentTest?.getStore() ?? this.#open.at(-1);
  }

  enter(node: TestNode | SuiteNode): void {
    this.#open.push(node);
  }

  leave(node: TestNode | SuiteNode): void {
    const index = this.#open.lastIndexOf(node);
    if (index >= 0) this.#open.splice(index, 1);
  }

  runAs<Result>(test: TestNode, work: () => Result): Result {
    this.#concurrentTest ??= new AsyncLocalStorage();
    return this.#concurrentTest.run(test, work);
  }

  /** Following async calls slows every promise, so it ends with the real run. */
  stopFollowing(): void {
    this.#concurrentTest?.disable();
    this.#concurrentTest = undefined;
  }
}
