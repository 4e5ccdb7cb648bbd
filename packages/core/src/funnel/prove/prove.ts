import { scriptPath } from '@leaktight/known';
import { withLogpoints } from '../../keeping/logpoints.ts';
import { ShiftedClocks } from '../../keeping/shifted-clocks.ts';
import { NO_TIME } from '../inquiry.ts';
import { SOAK } from '../limits.ts';
import { doubtAboutExpiry, isExhausted, runsRequired } from './doubts.ts';
import { type Expiry, tryExpiry } from './expiry.ts';
import { type HolderTrial, type Proof, runOn } from './holder-trial.ts';
import { findLimits, reachLimit, stopsAtSomeSize } from './limit.ts';

const harmless = (why: string, ofHolder = true): Proof => ({ outcome: 'harmless', why, ofHolder });

/** For a test that did not pass when it ran again. */
export function proofOfDropout({
  candidate,
  log,
  code,
}: Pick<HolderTrial, 'candidate' | 'code'> & { log: { grew: number; total: number } }): Proof {
  if (!isExhausted(candidate, log, code)) return { outcome: 'unchecked', why: candidate.unchecked ?? '' };
  return { outcome: 'leak', exhausted: candidate.hung ? 'waited without end' : 'failed' };
}

/** Tries, in turn, each way in which a growing holder can be harmless. What is left is a leak. */
export async function prove(trial: HolderTrial): Promise<Proof> {
  const clocks = trial.inquiry.mayAlter && trial.isMeasured ? new ShiftedClocks(trial.session.realm) : undefined;
  let checkedAge = false;
  const { url = '', ageChecks = [] } = trial.code ?? {};
  const reached = (): void => {
    checkedAge = true;
  };
  const points = ageChecks.map((offset) => ({ url, offset, expressions: [], mostHits: 1, reached }));
  try {
    const proof = await withLogpoints({ scripts: trial.inquiry.scripts, realm: trial.session.realm }, points, () =>
      tryEachWay(trial, clocks, () => checkedAge),
    );
    return trial.candidate.unchecked === undefined ? proof : proofOfDropout(trial);
  } finally {
    clocks?.lift();
  }
}

async function tryEachWay(
  trial: HolderTrial,
  clocks: ShiftedClocks | undefined,
  hasCheckedAge: () => boolean,
): Promise<Proof> {
  const { code, log, keeper, candidate } = trial;
  const limits = await findLimits(trial);
  if (trial.isMeasured && !(await runOn(trial, 0))) return { outcome: 'unchecked', why: NO_TIME };
  if (trial.isMeasured && log.hasStopped) return harmless('it stopped growing', false);
  // The clocks stay ahead from here on, since some code sweeps only at a certain size or count.
  const expiry: Expiry | undefined = clocks && (await tryExpiry(trial, clocks));
  if (expiry?.expires) return harmless('its entries expire');
  if (!code?.removes) clocks?.lift();
  let passedItsLimit = false;
  for (const limit of limits) {
    const outcome = await reachLimit(trial, limit);
    if (outcome !== 'passed') return harmless(outcome === 'holds' ? 'it stops at its limit' : 'its code has a limit');
    passedItsLimit ||= code?.removes === true;
  }
  if (code?.isHandedOver && (await stopsAtSomeSize(trial))) return harmless('another function trims it');
  const verdict = (): Proof => {
    const movedClocks = expiry !== undefined && !keeper.hasFakeTimers;
    const readClock = keeper.frames.some(({ url }) => clocks?.readers.has(scriptPath(url)));
    const doubt = doubtAboutExpiry(code, { movedClocks, checkedAge: hasCheckedAge(), readClock });
    const outlivedItsSweep = (hasCheckedAge() && readClock) || Boolean(expiry?.firedTimer && code?.sweeps.byTimer);
    return doubt ? { outcome: 'doubt', why: doubt } : { outcome: 'leak', passedItsLimit, outlivedItsSweep };
  };
  if (!trial.isMeasured || verdict().outcome === 'doubt') return verdict();
  if (!code?.range) clocks?.lift();

  const required = trial.soak === 'done' ? 0 : runsRequired(code, keeper.holderType) - log.total;
  if (
    required > 0 &&
    (required * candidate.durationMs > trial.inquiry.remainingMs() || !(await runOn(trial, required)))
  ) {
    return { outcome: 'unchecked', why: NO_TIME };
  }
  const optional = SOAK.runs - log.total;
  if (trial.soak === 'if-quick' && trial.inquiry.canAffordSoak(candidate, optional)) await runOn(trial, optional);
  return log.hasStopped ? harmless('it stopped growing', false) : verdict();
}
