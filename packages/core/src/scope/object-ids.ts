import { forgetObjectIds, markObjectIds, stopMarking } from '@leaktight/heap';

let openMarks = 0;
let isPinned = false;

/** Every mark must be released. */
export function takeMark(): number {
  const mark = markObjectIds();
  openMarks++;
  return mark;
}

/** Forgetting ids is free and keeping them costs a snapshot, so they are kept only for someone who needs them. */
export function releaseMark(): void {
  if (--openMarks > 0) return;
  if (isPinned) stopMarking();
  else forgetObjectIds();
}

/** For states that `diff` may compare at any later time. */
export function pinObjectIds(): void {
  isPinned = true;
}
