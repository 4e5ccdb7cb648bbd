import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { sep } from 'node:path';

import { entryAt, exists, placeOf } from './places.ts';

const { chmodSync, readdirSync, rmdirSync, unlinkSync } = fs;
/** Read at load: a test that points TMPDIR at its data does not make that the system's temp folder. */
const givenTempFolder = tmpdir();
let tempPrefix: string | undefined;

function inTemp(name = ''): string {
  tempPrefix ??= placeOf(givenTempFolder, 'followed') + sep;
  return tempPrefix + name;
}

/** The entry directly in the temp folder that is, or contains, this path. */
function rootOf(place: string): string | undefined {
  return place.startsWith(inTemp()) ? place.slice(inTemp().length).split(sep)[0] : undefined;
}

export function isDirectlyInTemp(place: string): boolean {
  return place === inTemp(rootOf(place));
}

function remove(place: string): void {
  const entry = entryAt(place);
  if (!entry) return;
  if (!entry.isDirectory()) return void unlinkSync(place);
  chmodSync(place, 0o700);
  for (const name of readdirSync(place)) remove(place + sep + name);
  rmdirSync(place);
}

const SLASH = 0x2f;

/** The files and folders that were made directly in the temp folder under one watch, and the descriptors open on them. */
export class Scratch {
  /**
   * The names, as `/first/second/`. They are kept outside the heap, since a collection that grew
   * with each replay would look like a leak.
   */
  #names = Buffer.alloc(4096).fill(SLASH, 0, 1);
  #length = 1;
  /** The names from this offset on may have been removed from the disk. */
  #unsureFrom = 0;
  #descriptors = new Uint8Array(1024);

  owns(place: string): boolean {
    return this.#indexOf(rootOf(place)) >= 0;
  }

  /** Claims the entry of the temp folder that would contain this path, if no such entry exists yet. */
  claim(place: string): boolean {
    const root = rootOf(place);
    if (!root || exists(inTemp(root))) return false;
    this.#append(root);
    return true;
  }

  /** Claims a folder that `mkdtemp` has just made, whose name could not be known beforehand. */
  adopt(place: string): void {
    if (isDirectlyInTemp(place)) this.#append(rootOf(place) as string);
  }

  mayGo(place: string): void {
    const index = isDirectlyInTemp(place) ? this.#indexOf(rootOf(place)) : -1;
    if (index >= 0) this.#unsureFrom = Math.min(this.#unsureFrom, index);
  }

  get mayHaveFreeNames(): boolean {
    return this.#unsureFrom < this.#length - 1;
  }

  /**
   * Gives up the names that no longer exist, since another process may take one. Call it only when
   * no request is in flight.
   */
  forgetRemoved(): void {
    for (const root of this.#takeFrom(this.#unsureFrom)) if (exists(inTemp(root))) this.#append(root);
    this.#unsureFrom = this.#length - 1;
  }

  /** Returns the places that could not be removed. */
  removeAll(): string[] {
    this.#unsureFrom = 0;
    return this.#takeFrom(0)
      .map((root) => inTemp(root))
      .filter((place) => {
        try {
          remove(place);
          return false;
        } catch {
          return exists(place);
        }
      });
  }

  ownsDescriptor(descriptor: number): boolean {
    return this.#descriptors[descriptor] === 1;
  }

  setDescriptor(descriptor: number, isOwn: boolean): void {
    if (isOwn && descriptor >= this.#descriptors.length) {
      const larger = new Uint8Array(2 * descriptor);
      larger.set(this.#descriptors);
      this.#descriptors = larger;
    }
    this.#descriptors[descriptor] = Number(isOwn);
  }

  #indexOf(root: string | undefined): number {
    return root ? this.#names.lastIndexOf(`/${root}/`, this.#length) : -1;
  }

  #append(root: string): void {
    const needed = this.#length + Buffer.byteLength(root) + 1;
    if (needed > this.#names.length) this.#names = Buffer.concat([this.#names], 2 * needed);
    this.#length += this.#names.write(`${root}/`, this.#length);
  }

  #takeFrom(slash: number): string[] {
    const roots = this.#names.toString('utf8', slash + 1, this.#length).split('/');
    this.#names.fill(0, slash + 1, this.#length);
    this.#length = slash + 1;
    return roots.slice(0, -1);
  }
}
