import { type HeapGraph, takeSnapshot } from '@leaktight/heap';
import { CheckerError } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { patchRealm, type Resource, startTracker, stopTracker } from '@leaktight/resources';
import { type Leftover, toLeftover } from '../ledger/leftover.ts';
import { ScopeTracker } from '../ledger/scope-tracker.ts';
import { onCheckerTime } from './checker-time.ts';
import { type ClassCount, countByClass, totalsOf } from './class-counts.ts';
import { tooLargeToSnapshot, unobserved } from './heap-checkpoint.ts';
import { keepObjectIds } from './object-ids.ts';

/** The heap and the open resources at one moment. */
export interface HeapState {
  /** Live JavaScript values, without V8's own records and other states. */
  readonly count: number;
  readonly bytes: number;
  /** Largest first. */
  readonly classes: ClassCount[];
  /** By kind, the open resources that were made since the oldest state that is still held. */
  readonly resources: Record<string, number>;
}

export interface StateContents {
  order: number;
  graph: HeapGraph;
  open: Map<Resource, Leftover>;
}

const contents = new WeakMap<HeapState, StateContents>();
let statesTaken = 0;
let statesAlive = 0;
let tracker: ScopeTracker | undefined;

// A state is never closed explicitly, so tracking lasts until the last state is garbage collected.
const finalizer = new FinalizationRegistry<void>(() => {
  if (--statesAlive > 0 || !tracker) return;
  stopTracker(tracker);
  tracker = undefined;
  keepObjectIds(false);
});

export function contentsOf(state: HeapState): StateContents | undefined {
  return contents.get(state);
}

function takeState(realm: typeof globalThis): HeapState {
  const refusal = tooLargeToSnapshot(currentOptions());
  if (refusal) throw new Error(refusal);
  patchRealm(realm);
  if (!tracker) {
    tracker = new ScopeTracker();
    startTracker(tracker);
  }
  keepObjectIds(true);
  const graph = takeSnapshot();
  const open = new Map(tracker.open().map((resource) => [resource, toLeftover(resource)]));
  const resources: Record<string, number> = {};
  for (const { kind } of open.keys()) resources[kind] = (resources[kind] ?? 0) + 1;
  const classes = countByClass(graph);
  const state = { ...totalsOf(classes), classes, resources };
  contents.set(state, { order: statesTaken++, graph, open });
  statesAlive++;
  finalizer.register(state);
  return state;
}

/** Collects garbage and takes a whole snapshot, for `diff`. */
export function checkpoint(realm: typeof globalThis = globalThis): HeapState {
  try {
    return onCheckerTime(() => unobserved(() => takeState(realm)));
  } catch (error) {
    throw new CheckerError('taking a checkpoint', error);
  }
}
