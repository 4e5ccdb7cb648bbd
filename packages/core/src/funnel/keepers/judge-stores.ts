import { whoseCode } from '@leaktight/known';
import { causeFileOf, partsOfCause } from '../../keeping/cause-key.ts';
import { withLogpoints } from '../../keeping/logpoints.ts';
import { type ReplaySession, replayPass } from '../../replay/replay-pass.ts';
import type { Inquiry } from '../inquiry.ts';
import { GrowthLog } from '../prove/growth-log.ts';
import { type HolderTrial, runCounted } from '../prove/holder-trial.ts';
import { prove } from '../prove/prove.ts';
import { candidatesOf, type Suspect } from '../suspect.ts';
import type { Casebook } from './casebook.ts';
import { type FoundStore, findStores, type StoreQuery, sizeOfValue } from './find-stores.ts';
import type { Kept } from './kept.ts';

export interface StoreContext extends Pick<HolderTrial, 'inquiry' | 'session' | 'candidate' | 'soak'> {
  casebook: Casebook;
}

/** Call while the test's suite is open. */
export async function judgeStore({ casebook, ...context }: StoreContext, { keeper, point }: FoundStore): Promise<Kept> {
  const examined = casebook.examine(context.candidate, keeper);
  const known = casebook.knownProof(examined);
  if (known) return casebook.add(examined, known);
  const replaces = keeper.store?.replaces ?? false;
  const isMeasured = keeper.runs.grew >= 2;
  let holder: unknown = keeper.holder.deref();
  const reached = ([latest]: unknown[]): void => {
    holder = latest;
  };
  const points = replaces && isMeasured ? [{ ...point, reached }] : [];
  return withLogpoints({ scripts: context.inquiry.scripts, realm: context.session.realm }, points, async () => {
    const trial = { ...context, ...examined, isMeasured, holder: () => (replaces ? undefined : (holder as object)) };
    if (points.length > 0) await runCounted({ ...trial, logs: [] });
    const log = new GrowthLog(() => sizeOfValue(holder), keeper);
    const proof = await prove({ ...trial, log, logs: [log] });
    const runs = isMeasured ? { grew: log.grew, total: log.total } : { grew: 0, total: 0 };
    return casebook.add({ ...examined, keeper: { ...keeper, runs } }, proof);
  });
}

function queriesForCauses({ scripts }: Inquiry, causes: string[]): StoreQuery[] {
  const loaded = new Map((causes.length > 0 ? scripts.paths() : []).map((url) => [causeFileOf(url), url]));
  return causes.map(partsOfCause).flatMap(({ file, name }) => {
    const url = loaded.get(file);
    return url ? [name, `#${name}`].map((spelling) => ({ url, name: spelling })) : [];
  });
}

function queriesForLibraries(suspects: Suspect[]): StoreQuery[] {
  const urls = new Set(
    suspects.flatMap(({ rounds }) => rounds.flat().flatMap((sample) => sample.frames()[0]?.url ?? [])),
  );
  return [...urls].flatMap((url) => (whoseCode(url).library?.assignsTo ?? []).map((name) => ({ url, name })));
}

/**
 * Finds which of the suspects reach an assignment that is accepted, was proved in this run, or is a known library's.
 * That takes no snapshot.
 */
export async function judgeKnownStores(inquiry: Inquiry, casebook: Casebook, suspects: Suspect[]): Promise<void> {
  if (suspects.length === 0) return;
  const causes = new Set(inquiry.knownCauses().filter((cause) => partsOfCause(cause).isAssignment));
  const queries = [...queriesForCauses(inquiry, [...causes]), ...queriesForLibraries(suspects)];
  if (queries.length === 0) return;
  const session: ReplaySession = { ...inquiry.session, lenient: true };
  await replayPass(session, candidatesOf(suspects), async (neighbours) => {
    for (const candidate of neighbours) {
      for (const found of await findStores(inquiry, session, candidate, queries)) {
        if (found.keeper.runs.grew < 2 || found.keeper.store?.replaces) continue;
        const { cause = '' } = casebook.examine(candidate, found.keeper);
        const isNew = !casebook.kept.some((one) => one.candidate === candidate && one.cause === cause);
        if (isNew && (causes.has(cause) || found.keeper.kind === 'test-tool'))
          await judgeStore({ inquiry, session, casebook, candidate, soak: 'if-required' }, found);
      }
    }
  });
  await session.resources.passEnded();
}
