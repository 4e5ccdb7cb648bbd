let mutes = 0;

export function isMuted(): boolean {
  return mutes > 0;
}

/**
 * Mutes reports and traces during replays, so that they are not delivered a second time. Returns a
 * function that unmutes them.
 */
export function muteReports(): () => void {
  let ended = false;
  mutes++;
  return () => {
    if (!ended) mutes--;
    ended = true;
  };
}
