import type { RawHolderPath } from '../paths/holder-path.ts';

/** The objects allocated between two calls of `markObjectIds`, during which the code ran `runs` times. */
export interface IdWindow {
  after: number;
  upTo: number;
  runs: number;
}

/** What sort of holder grew. `node` is any list of Node's own that is not for timers, listeners or handles. */
export type HolderClass = 'user' | 'runner' | 'engine' | 'timer' | 'listener' | 'handle' | 'node';

/** One holder, and what it gains. */
export interface Growth {
  className: string;
  /** A function's name. */
  name?: string;
  /** Per run, as are `bytes` and `heldObjects`. */
  count: number;
  /** With all that the new objects hold, buffers included. */
  bytes: number;
  heldObjects: number;
  preview?: string;
  path: RawHolderPath;
  /** Other holders that gain the same objects. The objects are freed only when all of them let go. */
  alsoHeldBy?: RawHolderPath[];
  holder: HolderClass;
  /** The object id of the collection that grew, or of the object whose field did. */
  holderId: number;
  /** Only the variables of a function that is still running keep the holder alive. */
  onStackOnly?: boolean;
  shape: 'collection' | 'chain' | 'slot';
  /** The holder's size now. For a chain, its links since the first mark. */
  entries?: number;
  /** Most of its size is a long text that a short slice keeps alive. */
  isSlice?: boolean;
  /** If the holder is a field of an object, the script that defines that object's class. */
  ownersScript?: string | undefined;
  /** The ids of the new objects that the holder refers to directly, including the new keys of a Map or dictionary. */
  headIds: number[];
  /** The id of one of the new objects, followed by the ids of what it retains. */
  objectIds: number[];
  selfSizes: number[];
  /** Where the function, or the object's constructor, is defined. */
  definedAt?: { functionName: string; url: string; line: number; column: number; scriptId?: string };
}

export function isIn(window: IdWindow, id: number): boolean {
  return id > window.after && id <= window.upTo;
}

/**
 * The fewest new objects that count as "one in each run". It is below `runs` because V8 tracks ids
 * by address: now and then a new object inherits the id of a dead one, and is then missing from its
 * window.
 */
export function leastPerWindow(window: IdWindow): number {
  return Math.max(1, Math.ceil(window.runs * 0.6));
}
