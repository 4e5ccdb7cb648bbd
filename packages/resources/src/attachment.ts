import { type Request, Resource } from './resource.ts';

/** What something was attached to: an emitter, an event target or a parent node. */
export interface Source {
  /** Identifies the source. Attachments count as piling up only on one and the same source. */
  id: number;
  name: string;
  /** The epoch in which it was made. What a test attaches to a source of its own is not recorded. */
  born: number;
}

/** A listener or a node, which stays for as long as its source does. */
export abstract class Attachment extends Resource {
  constructor(
    request: Request,
    readonly source: Source,
    /** The event, for a listener. */
    readonly slot: string,
  ) {
    super(request);
  }

  keepsAlive(): boolean {
    return false;
  }
}

let ids = new WeakMap<object, number>();
let lastId = 0;

export function idOf(thing: object): number {
  const known = ids.get(thing);
  if (known !== undefined) return known;
  ids.set(thing, ++lastId);
  return lastId;
}

export function knownIdOf(thing: object): number | undefined {
  return ids.get(thing);
}

export function forgetIds(): void {
  ids = new WeakMap();
}

export function classNameOf(thing: object): string {
  const name = Object.getPrototypeOf(thing)?.constructor?.name;
  return typeof name === 'string' && name !== '' ? name : 'an object';
}
