import { causeText } from '@leaktight/model';
import { host, writeNoticeOnce } from '@leaktight/platform';

/** Catches a destination's failure, so that the other destinations still get the finding. */
export function attempt<T>(doing: string, work: () => T): T | undefined {
  try {
    return host.untracked(work);
  } catch (error) {
    writeNoticeOnce(`cannot ${doing}`, `cannot ${doing}: ${causeText(error)}`);
    return undefined;
  }
}
