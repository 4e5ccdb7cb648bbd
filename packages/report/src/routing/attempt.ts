import { causeText } from '@leaktight/model';
import { host, writeNoticeOnce } from '@leaktight/platform';

/** A destination that fails must not take the others, or the finding, with it. */
export function attempt<T>(doing: string, work: () => T): T | undefined {
  try {
    return host.untracked(work);
  } catch (error) {
    writeNoticeOnce(`cannot ${doing}`, `cannot ${doing}: ${causeText(error)}`);
    return undefined;
  }
}
