let depth = 0;
let isOwn = false;

function hidden<Result>(work: () => Result, own: boolean): Result {
  const wasOwn = isOwn;
  depth++;
  isOwn = own;
  try {
    return work();
  } finally {
    depth--;
    isOwn = wasOwn;
  }
}

/** Runs leaktight's own work. What it does synchronously is not tracked, shown to the allocation hook or guarded. */
export function untracked<Result>(work: () => Result): Result {
  return hidden(work, true);
}

/** Like `untracked`, for work that is the user's or may call the user's code. The guard still sees it. */
export function untrackedButGuarded<Result>(work: () => Result): Result {
  return hidden(work, isOwn);
}

export function isUntracked(): boolean {
  return depth > 0;
}

export function isCheckersWork(): boolean {
  return isOwn;
}
