import type { RawFrame } from '@leaktight/model';
import { type Call, isCheckersWork } from '@leaktight/resources';
import { Scratch } from './files/scratch.ts';
import { callersFrames, type Outlet, type Reach, Refusal } from './reach.ts';

/**
 * How code used a path. `unseen` is for an input that cannot be checked again later, such as the
 * output of a command.
 */
export type Use = 'read' | 'exists' | 'stat' | 'list' | 'unseen';

/** `what` is an absolute path, or for `unseen` a few words. Without `use`, the file is read. */
export type OnInput = (what: string, use?: Use) => void;

/** Decides how a watch treats the code that is running, and receives what the watch sees. */
export interface Overseer {
  /** Whether the running code is exempt from the guard. */
  excuses(): boolean;
  /**
   * Whether further steps by that code can be ignored, to save capturing their stacks. It is asked
   * only in a real run.
   */
  knowsEnough?(): boolean;
  reached(reach: Reach): void;
  /** Whether the code that was just refused would go on trying for as long as it is given errors. */
  isRetrying?(): boolean;
  /** Called for each outlet that the real run opens. */
  opened?(outlet: Outlet): void;
}

let current: Watch | undefined;
let watches = 0;

/** One stretch of watching: a file's real run, where steps outside are noted, or its replays, where they are refused. */
export class Watch {
  readonly id = ++watches;
  readonly scratch = new Scratch();

  constructor(
    readonly refuses: boolean,
    readonly overseer: Overseer,
    /** Called for each path that is read, and for each step outside, which counts as an `unseen` input. */
    readonly onRead?: OnInput,
  ) {}

  #outer: Watch | undefined;

  start(): void {
    this.#outer = current;
    current = this;
  }

  stop(): void {
    if (current === this) current = this.#outer;
  }
}

/** The watch that the running code is under. The checker's own work is under none. */
export function watching(): Watch | undefined {
  return current && !isCheckersWork() && !current.overseer.excuses() ? current : undefined;
}

export const isReplaySession = (): boolean => current?.refuses === true && !isCheckersWork();

/** Reports a step outside the process that is about to be taken, and returns true if it must not be taken. */
export function isRefused(what: string, askedAt?: RawFrame[]): boolean {
  const watch = watching();
  watch?.onRead?.(what, 'unseen');
  if (!watch || (!watch.refuses && watch.overseer.knowsEnough?.())) return false;
  const frames = callersFrames();
  if (!frames) return false;
  watch.overseer.reached({ what, frames: askedAt ?? frames });
  return watch.refuses;
}

/**
 * Ask this after a refusal. If it is true, the call must appear to succeed or never answer, since
 * nothing else ends the retry loop.
 */
export const isRetrying = (): boolean => current?.overseer.isRetrying?.() ?? false;

/** Makes a synchronous call, unless it is refused. */
export function unlessRefused<Result>(what: string, proceed: () => Result): Result | undefined {
  if (!isRefused(what)) return proceed();
  if (isRetrying()) return undefined;
  throw new Refusal(what);
}

export function throwIfRefused(what: string): void {
  if (isRefused(what)) throw new Refusal(what);
}

/** An interceptor for a function whose every call is a step outside. */
export function refusing(what: string): (call: Call) => unknown {
  return (call) => {
    throwIfRefused(what);
    return call.proceed();
  };
}
