import type { Subject } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { renderFindings } from '@leaktight/report';
import { leakId } from '@leaktight/results';
import { findLeaks } from '../callback/expect-no-leaks.ts';
import { currentSubject, isReplaying } from '../running/current.ts';
import { allowLeaks } from '../running/exemption-api.ts';

interface MatcherResult {
  pass: boolean;
  message(): string;
}

export interface LeakMatcherSet {
  toLeak(received: unknown, options?: Partial<Options>): Promise<MatcherResult>;
}

const NO_LEAK = 'Expected the function to leak, but what it keeps does not grow from one call to the next.';

/** For `expect.extend` in Jest or Vitest, given the global object of the tests. */
export function leakMatchers(realm: typeof globalThis): LeakMatcherSet {
  return {
    async toLeak(this: { isNot?: boolean }, received, options) {
      if (typeof received !== 'function') {
        throw new TypeError(`toLeak needs a function to call, as in expect(() => work()), not ${typeof received}`);
      }
      // The real run gave the verdict, and a callback that leaks on purpose would only leak more.
      if (isReplaying() && !this.isNot) return { pass: true, message: () => '' };
      const findings = await findLeaks(received as () => unknown, options, realm);
      const leaks = findings.filter(({ level }) => level !== 'warn');
      if (leaks.length === 0) return { pass: false, message: () => NO_LEAK };
      const ids = new Set(leaks.map(({ id }) => id));
      if (!this.isNot) allowLeaks('toLeak expects it', (leak, subject) => ids.has(leakId(leak, subject)));
      const subject: Subject = { file: '', names: [], ...currentSubject(), scope: 'block' };
      return { pass: true, message: () => `Expected the function not to leak, but ${renderFindings(subject, leaks)}` };
    },
  };
}
