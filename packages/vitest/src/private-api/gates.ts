import { override, type Restore } from './override.ts';
import type { Task } from './shapes.ts';

/**
 * Vitest has no call that runs a task. But it walks live arrays of tasks, and awaits a runner hook
 * before each. A gate is a skipped suite that is put in such an array. While Vitest waits at a
 * `pause` gate, more tasks can be added behind it. A gate's events also mark where a replay begins
 * and ends in the stream of updates.
 */
export type GateKind = 'pause' | 'resume' | 'release';

const GATE_PREFIX = 'leaktight-gate:';

export function createGate(kind: GateKind, file: Task): Task {
  // Vitest fails a file-level suite that has no tasks.
  return { id: GATE_PREFIX + kind, type: 'suite', name: kind, mode: 'skip', meta: {}, file, tasks: [file] };
}

export function gateKindOf(id: string): GateKind | undefined {
  return id.startsWith(GATE_PREFIX) ? (id.slice(GATE_PREFIX.length) as GateKind) : undefined;
}

/** The two sides of a pause: Vitest waits at a gate, or the checker waits for Vitest to reach the next. */
export class Turnstile {
  #letVitestOn: (() => void) | undefined;
  #letCheckerOn: (() => void) | undefined;

  /** Called when Vitest reaches a gate. It resolves when the checker lets Vitest go on. */
  arrive(): Promise<void> {
    this.#letCheckerOn?.();
    this.#letCheckerOn = undefined;
    return new Promise((resolve) => {
      this.#letVitestOn = resolve;
    });
  }

  runToNextGate(): Promise<void> {
    this.letGo();
    return new Promise((resolve) => {
      this.#letCheckerOn = resolve;
    });
  }

  letGo(): void {
    this.#letVitestOn?.();
  }
}

const gateQueues = new WeakSet<object>();

export function isGateQueue(collection: object): boolean {
  return gateQueues.has(collection);
}

/**
 * Hands over the array of task groups that Vitest builds when it is about to run a suite's children.
 * Vitest iterates `suite.tasks` and at once pushes the last group, which is the only way to see that array.
 */
export function interceptGroups(suite: Task, onGroups: (groups: Task[][]) => void): Restore {
  const tasks = suite.tasks ?? [];
  const arrays: unknown[] = Object.getPrototypeOf(tasks);
  const stopIntercepting = override(tasks, Symbol.iterator, function* () {
    yield* tasks.values();
    const restorePush = override(arrays, 'push', function (this: Task[][], ...items: unknown[]): number {
      restorePush();
      const length = arrays.push.apply(this, items);
      if (Array.isArray(items[0]) && items[0].at(-1) === tasks.at(-1)) {
        stopIntercepting();
        gateQueues.add(this);
        onGroups(this);
      }
      return length;
    });
  } as Task[][typeof Symbol.iterator]);
  return stopIntercepting;
}
