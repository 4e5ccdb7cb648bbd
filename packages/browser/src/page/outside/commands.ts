import type { WorkerState } from '@leaktight/vitest/page';
import { COMMAND } from '../../protocol.ts';
import { guard } from './guard.ts';

/** The browser commands that act only on the page. The last is Storybook's, which moves the pointer off the story. */
const ACTS_ON_PAGE =
  /^(__vitest_(click|dblClick|tripleClick|wheel|pointer|type|clear|fill|tab|keyboard|selectOptions|dragAndDrop|hover|upload|viewport)|resetMousePosition)$/;
const CHANGES_NOTHING = new Set([COMMAND, 'readFile', '__vitest_fileInfo', '__vitest_cleanup']);
/** Tracing is switched off for replays, so what the real run asked of it does not count. */
const TRACING = /^__vitest_\w*Trac(e|ing)/;

/** The calls to Node through which the page reports, and those that only read. */
const REPORTS = new Set(['sendLog', 'onUnhandledError']);
const HARMLESS = /^(onTaskUpdate|resolve\w+|read\w+|get\w+|debug|wdioSwitchContext)$/;

/** Nothing, for a command that a replay may send. */
export function reachOfCommand(command: string): string | undefined {
  if (ACTS_ON_PAGE.test(command) || CHANGES_NOTHING.has(command) || TRACING.test(command)) return undefined;
  return /screenshot/i.test(command) ? 'taking a screenshot' : `calling the server command ${command}`;
}

function reachOfCall(name: string, [, command]: unknown[]): string | undefined {
  if (name === 'triggerCommand') return reachOfCommand(String(command));
  if (HARMLESS.test(name)) return undefined;
  return name.includes('Cdp') ? 'using the DevTools protocol' : `calling ${name} in Vitest's main process`;
}

/** Vitest gives each action the time that its test has left, which for a replay is less than it knows. */
const withinTime = (payload: unknown[], limitMs: number): unknown[] =>
  payload.map((value) => (Object(value).timeout > limitMs ? { ...(value as object), timeout: limitMs } : value));

/** Stands between the page and Vitest's main process from the end of the real run. */
export class CommandFilter {
  /** How long an action may wait for its element. */
  limitMs = Number.POSITIVE_INFINITY;
  /** Once the verdict is in, the runner's own calls pass again. What a replay left running still must not. */
  isOver = false;
  readonly #actions = new Set<Promise<unknown>>();

  /** Returns a function that takes it out again. */
  install(worker: WorkerState): () => void {
    const { rpc } = worker;
    worker.rpc = new Proxy(rpc, {
      get: (_, name) => {
        const call = Reflect.get(rpc, name);
        if (typeof call !== 'function' || typeof name !== 'string') return call;
        return Object.assign((...args: unknown[]) => this.#send(name, call, args), { asEvent: call.asEvent });
      },
    });
    return () => {
      worker.rpc = rpc;
    };
  }

  /** An action that is still waiting for its element could find one in the next test file. */
  async actionsEnded(): Promise<void> {
    while (this.#actions.size > 0) await Promise.allSettled(this.#actions);
  }

  async #send(name: string, call: (...args: unknown[]) => Promise<unknown>, args: unknown[]): Promise<unknown> {
    if (REPORTS.has(name)) return undefined;
    const [session, command, file, payload] = args as [string, string, string, unknown[]];
    const isCommand = name === 'triggerCommand';
    if (isCommand && ACTS_ON_PAGE.test(command)) {
      if (this.isOver) return new Promise(() => {});
      const action = call(session, command, file, withinTime(payload, this.limitMs));
      this.#actions.add(action);
      return action.finally(() => this.#actions.delete(action));
    }
    const isRunners = this.isOver && (!isCommand || command.startsWith('__vitest_'));
    const what = isRunners ? undefined : reachOfCall(name, args);
    if (what !== undefined && guard.reach(what)) throw new Error(`leaktight keeps a replay from ${what}`);
    return call(...args);
  }
}
