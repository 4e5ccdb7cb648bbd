import { statementOf } from '../../keeping/keeping-stack.ts';
import { replayPass } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import type { Casebook } from '../keepers/casebook.ts';
import type { Kept } from '../keepers/kept.ts';
import { candidatesOf, type Suspect } from '../suspect.ts';
import { judgeGrowth } from './judge-growth.ts';
import { type Measured, snapshotGrowths, type TrialResult } from './snapshot-growths.ts';

/** Measures the suspects with one snapshot, and judges each growing holder that has no verdict yet. */
export async function explain(inquiry: Inquiry, casebook: Casebook, suspects: Suspect[]): Promise<void> {
  const results = await snapshotGrowths(inquiry, suspects, casebook.kept);
  const open = results
    .map((result) => ({ ...result, measured: describeKnown(inquiry, casebook, result) }))
    .filter(({ measured }) => measured.length > 0);
  if (open.length === 0) return;
  const session = { ...inquiry.session, lenient: true };
  await replayPass(session, candidatesOf(open.map(({ suspect }) => suspect)), async (neighbours) => {
    for (const result of open.filter(({ suspect }) => neighbours.includes(suspect.candidate))) {
      for (const measured of result.measured) {
        noteMeasured(inquiry, await judgeGrowth({ inquiry, session, casebook }, result, measured), measured);
      }
    }
  });
  await session.resources.passEnded();
}

function noteMeasured({ proved }: Inquiry, kept: Kept, measured: Measured | undefined): void {
  kept.measured = measured?.observation ?? null;
  kept.holderClass = measured?.growth.holder;
  const { cause, candidate, proof } = kept;
  if (cause !== undefined && proof.outcome === 'leak')
    proved.add({ cause, testName: candidate.test.name, observation: measured?.observation });
}

/** Gives the test's judged keepers their measurements. Returns the growth that is none of theirs. */
function describeKnown(inquiry: Inquiry, casebook: Casebook, { suspect, measured }: TrialResult): Measured[] {
  const unclaimed = new Set(measured);
  for (const kept of casebook.kept.filter(({ candidate }) => candidate === suspect.candidate)) {
    const { keeper, code } = kept;
    const isTheSame = ({ keepers, growth }: Measured): boolean =>
      keeper.store
        ? growth.path.links.at(-1)?.name.endsWith(code?.name ?? '') === true
        : keepers.some(
            ({ frames, entry }) =>
              statementOf(frames) === statementOf(keeper.frames) && entry.className === keeper.entry.className,
          );
    const alike = measured.filter(isTheSame);
    const own = alike.find((one) => unclaimed.has(one)) ?? alike[0];
    if (own) unclaimed.delete(own);
    // What was taken out of a holder, or is only warned of, is not cleared by being missed here.
    if (own || (suspect.isProved && casebook.outcomeOf(kept) === 'fails')) noteMeasured(inquiry, kept, own);
  }
  return [...unclaimed];
}
