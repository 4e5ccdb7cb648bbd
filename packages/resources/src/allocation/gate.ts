import type { RawFrame } from '@leaktight/model';
import type { HookedKind, Resource } from '../resource.ts';
import { isUntracked, untrackedButGuarded } from '../untracked.ts';

export type AllocKind = HookedKind | 'buffer';

export interface RawAllocEvent {
  op: 'alloc' | 'realloc' | 'free';
  kind: AllocKind;
  size: number;
  number: number;
  frames: RawFrame[];
  released?: unknown;
}

/** Asked about each allocation and release. It returns false to make an allocation fail. */
export type Gate = (event: RawAllocEvent) => boolean;

let gate: Gate | undefined;
let breakpoint: { number: number; reached(event: RawAllocEvent): void } | undefined;
let awaitingRelease = new WeakMap<object, Resource>();

export function openGate(next: Gate | undefined): void {
  gate = next;
  if (!next) awaitingRelease = new WeakMap();
}

export function hasGate(): boolean {
  return gate !== undefined;
}

/**
 * Calls back when the given request number is reached. Unlike a gate, a breakpoint intercepts no
 * further kinds of allocation, so the numbers stay the same as in an earlier report.
 */
export function setBreakpoint(next: typeof breakpoint): void {
  breakpoint = next;
}

export function allows(event: RawAllocEvent): boolean {
  if (!gate && !breakpoint) return true;
  return untrackedButGuarded(() => {
    if (event.op !== 'free' && event.number === breakpoint?.number) breakpoint.reached(event);
    return gate?.(event) ?? true;
  });
}

export function rememberForRelease(thing: object, resource: Resource): void {
  if (gate) awaitingRelease.set(thing, resource);
}

export function announceRelease(resource: Resource, released: unknown): void {
  if (!gate || isUntracked()) return;
  allows({
    op: 'free',
    kind: resource.kind as HookedKind,
    size: 0,
    number: resource.requestNumber,
    frames: resource.frames,
    released,
  });
}

/** Called before `thing` is closed. Tells the hook once, if it saw the allocation. */
export function releasing(thing: unknown): void {
  const resource = gate && awaitingRelease.get(thing as object);
  if (!resource) return;
  awaitingRelease.delete(thing as object);
  announceRelease(resource, thing);
}
