import type { Finding } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { currentOptions } from '@leaktight/options';
import { currentAllowances, currentSubject, isReplaying } from '../running/current.ts';
import { forgetUnneededIds } from '../scope/object-ids.ts';
import { conclude } from '../verdict/conclude.ts';
import { findingsOf, type VerdictInput } from '../verdict/judge.ts';
import { observeCallback } from './observe-callback.ts';

type Realm = typeof globalThis;

async function examine(
  callback: () => unknown,
  overrides: Partial<Options> | undefined,
  realm: Realm,
): Promise<VerdictInput> {
  if (typeof callback !== 'function') throw new TypeError(`Expected a function to check, not ${typeof callback}`);
  const options = currentOptions(overrides);
  const subject = { file: '', names: [], ...currentSubject(), scope: 'block' as const };
  const allowances = currentAllowances();
  if (!isReplaying())
    return { subject, options, allowances, observations: await observeCallback({ callback, options, realm }) };
  await callback();
  return { subject, options, observations: [] };
}

/** During a replay the object ids belong to the file's own check, which still needs them. */
function forgetIdsOutsideReplays(): void {
  if (!isReplaying()) forgetUnneededIds();
}

/** Runs the callback many times, and rejects with a `LeakError` if each run leaves something behind. */
export async function expectNoLeaks(
  callback: () => unknown,
  options?: Partial<Options>,
  realm: Realm = globalThis,
): Promise<void> {
  const error = conclude(await examine(callback, options, realm));
  forgetIdsOutsideReplays();
  if (error) throw error;
}

/** As `expectNoLeaks`, but the findings are only returned: not reported, stored or thrown. */
export async function findLeaks(
  callback: () => unknown,
  options?: Partial<Options>,
  realm: Realm = globalThis,
): Promise<Finding[]> {
  const findings = findingsOf(await examine(callback, options, realm));
  forgetIdsOutsideReplays();
  return findings;
}
