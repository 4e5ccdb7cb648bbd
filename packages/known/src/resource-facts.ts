import type { Observation } from '@leaktight/model';

/** What resource tracking needs to know of a library. */
export interface ResourceFacts {
  /** Its scripts that wrap a page's methods, and pass the caller's arguments on. */
  wrapsPage?: RegExp;
  /** Its scripts that a runner is built on, and that a test may also use, to start a server or a worker. */
  usedByTests?: RegExp;
  /** Why, under test, it adds nodes again and again that it would add to a browser's page once. */
  repeatsSetUp?: string;
  page?: PageInternals;
}

/** Something left in a page. The classes are the DOM's: `HTMLDivElement`, `Document`. */
export interface LeftInPage {
  what: 'node' | 'observer' | 'media listener';
  className: string;
  /** The class of the node that it was added to, or observes. */
  holderClass: string;
  /** How many ancestors that node has. */
  holderDepth: number;
}

/** The part of a heap finding that its id is made from. */
export type HeapAccount = Pick<Observation, 'className' | 'name' | 'path'>;

/** What a DOM library does not show through the DOM. */
export interface PageInternals {
  /** The window of a document, if the document is this library's. */
  windowOf(document: object): object | undefined;
  listenersOf(target: object, event: string | symbol): unknown[];
  /** How a heap snapshot would show the same leak. Accepted files may hold the id of that heap finding. */
  inHeap(left: LeftInPage): HeapAccount | undefined;
}

/** A path whose last link grows. */
export function growingPath(root: string, ...names: string[]): NonNullable<HeapAccount['path']> {
  return { root, links: names.map((name, at) => ({ name, type: '', ...(at === names.length - 1 && { growsBy: 1 }) })) };
}

/** Reads a field, own or inherited, that Node or a library keeps under a symbol it does not export. */
export function hiddenField<Value>(holder: object, description: string): Value | undefined {
  for (let link: object | null = holder; link; link = Object.getPrototypeOf(link)) {
    const key = Object.getOwnPropertySymbols(link).find((symbol) => symbol.description === description);
    if (key) return Reflect.get(holder, key) as Value;
  }
  return undefined;
}
