import type { Growth } from '@leaktight/heap';
import type { Observation } from '@leaktight/model';
import type { HolderCode } from '../../keeping/holder-code.ts';
import type { Candidate } from '../../replay/candidate.ts';
import type { Keeper } from '../measure/keeper.ts';
import type { Proof } from '../prove/holder-trial.ts';

/** One test's keeper, with what its code says. */
export interface Examined {
  candidate: Candidate;
  keeper: Keeper;
  code: HolderCode | undefined;
  /** Nothing where another test's run could not show the same cause. */
  cause: string | undefined;
}

export interface Kept extends Examined {
  proof: Proof;
  /** What a snapshot showed of it in this very test. `null` where it showed that no test is to blame. */
  measured?: Observation | null;
  /** What the sampler showed of the whole test, where no snapshot could be taken. */
  sampled?: Observation | undefined;
  holderClass?: Growth['holder'] | undefined;
}

export const isOnlyWarned = ({ kind }: Keeper): boolean => kind === 'test-double' || kind === 'test-tool';
