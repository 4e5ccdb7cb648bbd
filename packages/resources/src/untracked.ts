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

/** For the checker's own work. What it makes before it returns is not tracked, put to the allocation hook or guarded. */
export function untracked<Result>(work: () => Result): Result {
  return hidden(work, true);
}

/** The same for work that is the user's, or may call theirs. The guard still sees it. */
export function untrackedButGuarded<Result>(work: () => Result): Result {
  return hidden(work, isOwn);
}

export function isUntracked(): boolean {
  return depth > 0;
}

export function isCheckersWork(): boolean {
  return isOwn;
}
