import type { LeakKind, Observation } from '@leaktight/model';

/** What resource tracking needs to know of a library. */
export interface ResourceFacts {
  /** Its scripts that wrap a page's methods, and pass the caller's arguments on. */
  wrapsPage?: RegExp;
  /** What its own code starts, which no caller can stop. For a test tool that is everything, and need not be said. */
  startsForItself?: { kinds: LeakKind[]; reason: string };
  page?: PageInternals;
}

/** Something left in a page. The classes are the DOM's: `HTMLDivElement`, `Document`. */
export interface LeftInPage {
  what: 'node' | 'observer' | 'media listener';
  className: string;
  /** The class of the node that it was added to, or observes. */
  holderClass: string;
}

/** The part of a heap finding that its id is made from. */
export type HeapAccount = Pick<Observation, 'className' | 'name' | 'path'>;

/** What a DOM library does not show through the DOM. */
export interface PageInternals {
  /** The window of a document, if the document is this library's. */
  windowOf(document: object): object | undefined;
  /** Nothing, if the target is not this library's. */
  listenersOf(target: object, event: string | symbol): unknown[] | undefined;
  /** How a heap snapshot shows it. Accepted files hold the ids of such findings. */
  inHeap(left: LeftInPage): HeapAccount | undefined;
}

/** Reads a field, own or inherited, that Node or a library keeps under a symbol it does not export. */
export function hiddenField<Value>(holder: object, description: string): Value | undefined {
  for (let link: object | null = holder; link; link = Object.getPrototypeOf(link)) {
    const key = Object.getOwnPropertySymbols(link).find((symbol) => symbol.description === description);
    if (key) return Reflect.get(holder, key) as Value;
  }
  return undefined;
}
