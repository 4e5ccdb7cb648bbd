import type { RawHolderPath } from '../paths/holder-path.ts';

/** The objects born between two marks, during `runs` runs. */
export interface IdWindow {
  after: number;
  upTo: number;
  runs: number;
}

/** `node` is one of Node's own lists that is none of the three before it. */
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
  /** Other holders that gain the same objects. Each has to let go. */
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
  /** The script that defines the class of the object whose field the holder is. */
  ownersScript?: string | undefined;
  /** All the new objects that the holder itself refers to, a dictionary's or Map's new keys too. */
  headIds: number[];
  /** One of the new objects, then what it holds. */
  objectIds: number[];
  selfSizes: number[];
  /** Where the function, or the object's constructor, is defined. */
  definedAt?: { functionName: string; url: string; line: number; column: number; scriptId?: string };
}

export function isIn(window: IdWindow, id: number): boolean {
  return id > window.after && id <= window.upTo;
}

/**
 * The fewest objects that count as one a run. V8 tracks ids by address, so now and then a new object inherits the id
 * of a dead one and is missing from its window.
 */
export function leastPerWindow(window: IdWindow): number {
  return Math.max(1, Math.ceil(window.runs * 0.6));
}
