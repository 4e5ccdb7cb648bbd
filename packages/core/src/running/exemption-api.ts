import type { LeakFilter } from '@leaktight/options';
import { checkAllowance } from '../verdict/allowance.ts';
import { currentFile } from './current.ts';
import { allowInOpenScopes } from './scope-allowances.ts';

/**
 * Excuses the leaks of the current test, or of the current suite when called in a describe block or its
 * `beforeAll`. With a filter, only the leaks that match. It also excuses each open `using` scope.
 */
export function allowLeaks(reason: string, filter?: LeakFilter): void {
  const allowance = checkAllowance(reason, filter);
  currentFile()?.allow(allowance);
  allowInOpenScopes(allowance);
}

function checkReason(reason: unknown, caller: string): void {
  if (typeof reason !== 'string' || reason.trim() === '') {
    throw new TypeError(`${caller} needs a reason, as a string that is not empty`);
  }
}

/** Keeps the current test or suite from being run again. It is still checked, but only by what its real run does. */
export function skipReplay(reason: string): void {
  checkReason(reason, 'skipReplay');
  currentFile()?.skipReplay(reason);
}

/**
 * Lets the current test or suite be run again although it reaches outside the process. What it does to files, other
 * processes and the network may then be repeated hundreds of times, also after its `afterAll` hooks.
 */
export function allowReplay(reason: string): void {
  checkReason(reason, 'allowReplay');
  currentFile()?.allowReplay();
}
