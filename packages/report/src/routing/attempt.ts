import { causeText } from '../errors.ts';
import { host } from '../host.ts';
import { writeNoticeOnce } from '../output/notice.ts';

/** A destination that fails must not take the others, or the finding, with it. */
export function attempt<T>(doing: string, work: () => T): T | undefined {
  try {
    return host.untracked(work);
  } catch (error) {
    writeNoticeOnce(`cannot ${doing}`, `cannot ${doing}: ${causeText(error)}`);
    return undefined;
  }
}
