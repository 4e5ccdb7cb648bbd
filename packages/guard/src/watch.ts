import type { RawFrame } from '@leaktight/model';
import { isUntracked } from '@leaktight/resources';
import { Scratch } from './files/scratch.ts';
import { callersFrames, type Reach, Refusal } from './reach.ts';

/** Knows whose code is running. */
export interface Overseer {
  /** Whether the guard has nothing to say to that code. */
  excuses(): boolean;
  reached(reach: Reach): void;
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
  ) {}

  start(): void {
    current = this;
  }

  stop(): void {
    if (current === this) current = undefined;
  }
}

/** The watch that the running code is under. The checker's own work is under none. */
export function watching(): Watch | undefined {
  return current && !isUntracked() && !current.overseer.excuses() ? current : undefined;
}

/** Tells of a step outside that is about to be taken, and says whether it must not be. */
export function isRefused(what: string, askedAt?: RawFrame[]): boolean {
  const watch = watching();
  const frames = watch && callersFrames();
  if (!watch || !frames) return false;
  watch.overseer.reached({ what, frames: askedAt ?? frames });
  return watch.refuses;
}

export function throwIfRefused(what: string): void {
  if (isRefused(what)) throw new Refusal(what);
}
