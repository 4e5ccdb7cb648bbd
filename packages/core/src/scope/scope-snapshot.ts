import { type HeapGraph, takeSnapshot } from '@leaktight/heap';
import { LastingObjects } from './lasting-objects.ts';
import type { RunningFunction } from './running-functions.ts';

/** The heap at the end of a scope. */
export interface ScopeSnapshot {
  graph: HeapGraph;
  /** Objects with a greater id were born in the scope. */
  mark: number;
  lasting: LastingObjects;
}

export function takeScopeSnapshot(mark: number, functions: RunningFunction[], keepAs?: string): ScopeSnapshot {
  const graph = takeSnapshot({ keepAs });
  return { graph, mark, lasting: new LastingObjects(graph, functions) };
}
