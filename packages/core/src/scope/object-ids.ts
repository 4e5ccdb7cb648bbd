import { forgetObjectIds, markObjectIds, onTrackingCost, stopMarking } from '@leaktight/heap';
import { addCheckerTime } from './checker-time.ts';

let openMarks = 0;
let isPinned = false;

/** Every mark must be released. */
export function takeMark(): number {
  onTrackingCost(addCheckerTime);
  const mark = markObjectIds();
  openMarks++;
  return mark;
}

/**
 * Forgetting object ids is free and keeping them costs a snapshot, so they are kept only while a
 * checkpoint needs them.
 */
export function releaseMark(): void {
  if (--openMarks > 0) return;
  if (isPinned) stopMarking();
  else forgetObjectIds();
}

/** While objects have ids, V8 follows each one that a collection moves. That can halve the speed of later tests. */
export function forgetUnneededIds(): void {
  if (openMarks === 0 && !isPinned) forgetObjectIds();
}

/** Pass true for as long as there is a state that `diff` may compare. */
export function keepObjectIds(keep: boolean): void {
  isPinned = keep;
}

/** Whether the ids will be forgotten as soon as the one open mark is released. */
export function isLastMark(): boolean {
  return openMarks === 1 && !isPinned;
}
