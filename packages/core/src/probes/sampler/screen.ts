import { now } from '@leaktight/resources';
import { type Candidate, replayable } from '../../replay/candidate.ts';
import { traceReplay } from '../trace.ts';
import { type Group, groupsOf, toWarm } from './groups.ts';
import { SampledPass, type SamplerContext } from './sampled-pass.ts';
import { isLight } from './sampling-interval.ts';
import type { Suspect } from './suspect.ts';

export interface Screened extends Group {
  suspects: Suspect[];
}

/** Runs each test once, unsampled, and weighs the heavier ones again now that their code is compiled. */
async function warmUp({ scheduler }: SamplerContext, candidates: Candidate[]): Promise<void> {
  const start = now();
  await scheduler.pass(candidates, async (neighbours) => {
    for (const candidate of neighbours) await scheduler.replay(candidate, { weighs: !isLight(candidate) });
  });
  traceReplay('warm: %d tests in %d ms', candidates.length, Math.round(now() - start));
}

/**
 * Runs each test twice, and samples the second run. After the first, a tuned V8 has little left to learn, so most
 * clean tests leave nothing at all. With an untuned one it takes two sampled runs to tell.
 */
export async function screen(
  context: SamplerContext,
  candidates: Candidate[],
  alwaysCensus: boolean,
): Promise<Screened[]> {
  const { scheduler, watch } = context;
  const tunesEngine = scheduler.session.tunesEngine ?? false;
  const warmed = toWarm(candidates, tunesEngine);
  const sinceRun = watch.runCount;
  const passes = new Map<Group, SampledPass>();
  const plan = (): void => {
    const isFollowed = ({ test }: Candidate): boolean => !alwaysCensus && watch.seesAllOf(test);
    for (const group of groupsOf(replayable(candidates), { tunesEngine, warmed: new Set(warmed), isFollowed }))
      passes.set(group, new SampledPass(context, { ...group, name: 'screen', sinceRun }));
  };
  try {
    let begun: SampledPass | undefined;
    if (warmed.length === 0) plan();
    else {
      // The first pass goes on in the suites that are open, so that their hooks are not repeated.
      await scheduler.withinSharedSuites(candidates, async () => {
        await warmUp(context, warmed);
        plan();
        [begun] = passes.values();
        await begun?.run();
      });
    }
    const screened: Screened[] = [];
    for (const [group, pass] of passes) {
      if (pass !== begun) await pass.run();
      screened.push({ ...group, suspects: await pass.look() });
    }
    return screened;
  } finally {
    for (const pass of passes.values()) pass.stop();
  }
}
