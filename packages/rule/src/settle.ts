import { decide, type Verdict } from './decide.ts';
import type { Experiment, HolderEvidence, NotTried, Result } from './evidence.ts';

/** Makes one experiment on the holder. It may add to the evidence what it learns on the way. */
export type Experimenter = (experiment: Experiment, isRequired: boolean) => Promise<Result>;

/** Makes the experiments that the rule asks for, and notes their results in the evidence, until there is a verdict. */
export async function settle(evidence: HolderEvidence, experimenter: Experimenter): Promise<Verdict> {
  for (;;) {
    const decision = decide(evidence);
    if (decision.verdict !== 'experiment') return decision;
    evidence.experiments[decision.experiment] = await experimenter(decision.experiment, decision.isRequired);
  }
}

/** The verdict where no further experiment can be made. The evidence is left as it is. */
export function settleUntried(evidence: HolderEvidence, untried: NotTried): Verdict {
  const experiments = { ...evidence.experiments };
  for (;;) {
    const decision = decide({ ...evidence, experiments });
    if (decision.verdict !== 'experiment') return decision;
    experiments[decision.experiment] = untried;
  }
}
