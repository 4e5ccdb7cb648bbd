import { isMainThread } from 'node:worker_threads';
import { whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import { untracked } from '@leaktight/resources';
import { callersFrames } from '../reach.ts';

/** A listener on `process` that may run when the process ends. */
export interface ExitHandler {
  event: string;
  /** Empty if it was added before the guard. */
  frames: RawFrame[];
}

const ENDS_THE_PROCESS = /^(exit|beforeExit|SIG[A-Z0-9]+)$/;

// Saved at load, before a test can spy on them.
const listenersOf = process.listeners.bind(process) as (event: string) => object[];
const on = process.on.bind(process) as (event: string, listener: unknown) => void;
const off = process.off.bind(process) as (event: string, listener: unknown) => void;

/**
 * The listeners that were seen being added in any file. An earlier file's listener cannot reach a
 * later file's modules, so it is harmless.
 */
const seen = new WeakSet<object>();

interface Added extends ExitHandler {
  listener: WeakRef<object>;
  byTest: boolean;
}

/** Follows the handlers that the project and its dependencies add to the real `process` during one file's real run. */
export class ExitHandlers {
  #added: Added[] = [];
  #pruneAt = 16;

  constructor(
    /** Jest gives a file a copy of `process`, whose listeners are never called. */
    private readonly isProcessShared: boolean,
    private readonly isInTest: () => boolean,
  ) {}

  /** Call it again now and then, since a test may remove all of the listeners of `process`. */
  follow(): void {
    if (!listenersOf('newListener').includes(this.#note)) untracked(() => on('newListener', this.#note));
  }

  stop(): void {
    untracked(() => off('newListener', this.#note));
  }

  /** The first handler that is still attached and may run, and so could act on what a replay leaves in memory. */
  first(): ExitHandler | undefined {
    // Vitest sends SIGTERM to a child process, unless it has ended by itself. A thread gets no signals.
    const getsSigterm = this.isProcessShared && isMainThread && listenersOf('SIGTERM').length > 0;
    if (getsSigterm && listenersOf('SIGTERM').some((listener) => !seen.has(listener))) {
      return { event: 'SIGTERM', frames: [] };
    }
    // A handler that a test adds and leaves is often the leak, so one for a signal that is never sent does not count.
    const mayRun = ({ event }: Added): boolean => !event.startsWith('SIG') || (event === 'SIGTERM' && getsSigterm);
    return this.#added.find((added) => (mayRun(added) || !added.byTest) && isAttached(added));
  }

  readonly #note = (event: string | symbol, listener: object): void => {
    if (typeof event !== 'string' || !ENDS_THE_PROCESS.test(event)) return;
    seen.add(listener);
    const frames = callersFrames() ?? [];
    // Ignore a test tool's handler, even if it was added through a library: a tool cleans up only
    // its own state.
    const owner = frames.map(({ url }) => whoseCode(url).whose).find((whose) => whose !== 'dependency');
    if (frames.length === 0 || owner === 'test-tool') return;
    if (this.#added.length >= this.#pruneAt) this.#prune();
    this.#added[this.#added.length] = { event, frames, listener: new WeakRef(listener), byTest: this.isInTest() };
  };

  #prune(): void {
    this.#added = this.#added.filter(isAttached);
    this.#pruneAt += 2 * this.#added.length;
  }
}

function isAttached({ event, listener }: Added): boolean {
  return listenersOf(event).includes(listener.deref() as object);
}
