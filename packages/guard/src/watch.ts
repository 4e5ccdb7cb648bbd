import type { RawFrame } from '@leaktight/model';
import { isCheckersWork } from '@leaktight/resources';
import { Scratch } from './files/scratch.ts';
import { callersFrames, type Outlet, type Reach, Refusal } from './reach.ts';

/** What code learns of a path. `unseen` is anything that could tell it more than a path's state shows, such as a command. */
export type Use = 'read' | 'exists' | 'stat' | 'list' | 'unseen';

/** `what` is an absolute path, or for `unseen` a few words. Without `use`, the file is read. */
export type OnInput = (what: string, use?: Use) => void;

/** Knows whose code is running. */
export interface Overseer {
  /** Whether the guard has nothing to say to that code. */
  excuses(): boolean;
  /** Whether a further step by that code is not worth the cost of a stack. Asked only where nothing is refused. */
  knowsEnough?(): boolean;
  reached(reach: Reach): void;
  /** Whether the code that was just refused would go on trying for as long as it is given errors. */
  isRetrying?(): boolean;
  /** Is told of each way out that the real run opens. */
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
    /** Is told of each file that is read, and of each step outside, whose answer cannot be seen. */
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

/** Tells of a step outside that is about to be taken, and says whether it must not be. */
export function isRefused(what: string, askedAt?: RawFrame[]): boolean {
  const watch = watching();
  watch?.onRead?.(what, 'unseen');
  if (!watch || (!watch.refuses && watch.overseer.knowsEnough?.())) return false;
  const frames = callersFrames();
  if (!frames) return false;
  watch.overseer.reached({ what, frames: askedAt ?? frames });
  return watch.refuses;
}

/** Asked after a refusal. If so, the call must seem to succeed, or never answer, since only that ends the loop. */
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
