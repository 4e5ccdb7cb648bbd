let mutes = 0;

export function isMuted(): boolean {
  return mutes > 0;
}

/** For replays: a test's reports and traces reach no destination a second time. Returns the function that ends it. */
export function muteReports(): () => void {
  let ended = false;
  mutes++;
  return () => {
    if (!ended) mutes--;
    ended = true;
  };
}
