import { collectThoroughly } from '@leaktight/heap';
import { scriptPath, whoseCode } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { externalBytesInUse } from '../../replay/memory-guard.ts';
import type { Scheduler } from '../../replay/scheduler.ts';
import { settle } from '../../replay/settle.ts';
import { bytesPerRun, type Suspect } from './suspect.ts';

/** A pass's figure for buffers is that of all its runs, so the suspect gets one run by itself. */
async function bufferBytesPerRun(scheduler: Scheduler, { candidate, externalBytes }: Suspect): Promise<number> {
  if (externalBytes === 0) return 0;
  const liveBytes = async (): Promise<number> => {
    await settle(scheduler.session, true);
    // V8 frees buffers beside the program, and has counted them off only when the next collection starts.
    await collectThoroughly();
    return externalBytesInUse();
  };
  const before = await liveBytes();
  await scheduler.repeat(candidate, 1);
  await scheduler.session.resources.passEnded();
  return Math.max(0, (await liveBytes()) - before);
}

/**
 * What the sampler alone can say of all that a test leaves. If the stack of the keeping statement is known, only memory
 * that was made by way of one of its scripts can be the leak. The rest may be what Node keeps of the last run.
 */
export async function describeSamples(
  scheduler: Scheduler,
  suspect: Suspect,
  note: string,
  keeping: { url: string }[] = [],
): Promise<Observation | undefined> {
  const { rounds, interval } = suspect;
  const scripts = new Set(
    keeping.flatMap(({ url }) => (['node', 'runner'].includes(whoseCode(url).whose) ? [] : scriptPath(url))),
  );
  const samples = (rounds[0] ?? []).filter(
    (sample) => scripts.size === 0 || sample.frames().some(({ url }) => scripts.has(scriptPath(url))),
  );
  if (samples.length === 0) return undefined;
  const largest = samples.reduce((a, b) => (b.size > a.size ? b : a));
  return {
    kind: 'heap',
    evidence: 'every-run',
    className: 'allocation',
    count: rounds.at(-1)?.length ?? 1,
    bytes: Math.round(bytesPerRun(suspect) + (await bufferBytesPerRun(scheduler, suspect))),
    runs: { grew: rounds.filter(({ length }) => length > 0).length, total: rounds.length },
    stack: untracked(() => resolveFrames(largest.frames(), projectRoot())),
    fix: 'find what keeps the objects made here, and release them in teardown',
    sampleInterval: interval,
    notes: [note],
  };
}
