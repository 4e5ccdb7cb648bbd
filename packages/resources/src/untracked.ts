let depth = 0;

/** What `work` makes before it returns is not tracked and does not reach the allocation hook. */
export function untracked<Result>(work: () => Result): Result {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}

export function isUntracked(): boolean {
  return depth > 0;
}
