import type { SuiteNode, TestNode } from '@leaktight/model';
import { parentOf, type Task } from './private-api/shapes.ts';

/** Pairs Vitest's tasks with the checker's view of them. */
export class TaskNodes {
  readonly #nodes = new Map<Task, SuiteNode | TestNode>();
  readonly #tasks = new Map<SuiteNode | TestNode, Task>();

  suite(task: Task): SuiteNode {
    return this.#nodes.get(task) ?? this.#pair(task, {});
  }

  test(task: Task): TestNode {
    return (this.#nodes.get(task) ?? this.#pair(task, { concurrent: task.concurrent === true })) as TestNode;
  }

  taskOf(node: SuiteNode | TestNode): Task {
    const task = this.#tasks.get(node);
    if (!task) throw new Error(`"${node.name}" is not a task of this file`);
    return task;
  }

  #pair(task: Task, extra: object): SuiteNode {
    const parent = parentOf(task);
    const node = { name: task.name, parent: parent && this.suite(parent), ...extra };
    this.#nodes.set(task, node);
    this.#tasks.set(node, task);
    return node;
  }
}
