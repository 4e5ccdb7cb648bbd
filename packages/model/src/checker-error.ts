import { plainText, shortText } from './plain-text.ts';

/** What went wrong, as one line, whatever was thrown and in whichever realm. */
export function causeText(cause: unknown): string {
  try {
    const message = (cause as Error | undefined)?.message;
    return shortText(typeof message === 'string' ? message : String(cause), 1000);
  } catch {
    return 'a value that cannot be printed';
  }
}

/** A failure of the checker itself. `doing` completes "leaktight failed while …". */
export class CheckerError extends Error {
  constructor(doing: string, cause: unknown) {
    super(`leaktight failed while ${plainText(doing)}, so it cannot say whether there is a leak: ${causeText(cause)}`, {
      cause,
    });
  }
}
Object.defineProperty(CheckerError.prototype, 'name', { value: 'CheckerError', writable: true, configurable: true });
