import { types } from 'node:util';
import { entriesIn, type Growth, isCollection, newestValues, objectsById } from '@leaktight/heap';
import { scriptPath, whoseCode } from '@leaktight/known';
import { groupBy } from '@leaktight/model';
import { soundsReleasing } from '../../advice/releasing-call.ts';
import type { Inquiry } from '../inquiry.ts';
import { type FoundStore, findStores, type StoreQuery } from '../keepers/find-stores.ts';
import { judgeStore, type StoreContext } from '../keepers/judge-stores.ts';
import type { Kept } from '../keepers/kept.ts';
import { KEEPERS } from '../limits.ts';
import type { Keeper } from '../measure/keeper.ts';
import { GrowthLog } from '../prove/growth-log.ts';
import { type Proof, runCounted } from '../prove/holder-trial.ts';
import { prove } from '../prove/prove.ts';
import type { Suspect } from '../suspect.ts';
import { PART_OF_CACHE, sharesOwnerWith, sharesScriptWith } from './cache-parts.ts';
import type { Measured, TrialResult } from './snapshot-growths.ts';

/** Scripts that are searched for the keeping statement. */
const MOST_SCRIPTS = 8;

/** A cache that is full still has its early entries and gains late ones, as a leak does. But its size stays. */
const FULL: Proof = { outcome: 'harmless', why: 'it is full, and replaces its entries', ofHolder: true };

const valuesOf = (holder: object): unknown[] =>
  isCollection(holder) ? newestValues(holder, entriesIn(holder)) : Reflect.ownKeys(holder);

function scriptsNear({ path, definedAt }: Growth, { keepers }: Measured, { rounds }: Suspect): string[] {
  const sampled = (rounds.findLast(({ length }) => length > 0) ?? []).flatMap((sample) => sample.frames().slice(0, 3));
  const commonestFirst = [...groupBy(sampled, ({ url }) => url)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([url]) => url);
  const urls = [...keepers.map(({ frames }) => frames[0]?.url), path.root, definedAt?.url, ...commonestFirst].flatMap(
    (url) => url ?? [],
  );
  return [...new Set(urls.map(scriptPath))]
    .filter((url) => !['node', 'runner'].includes(whoseCode(url).whose))
    .slice(0, MOST_SCRIPTS);
}

/** The names at the end of a holder path, the likeliest first. A chain's own link says less than the variable that it hangs on. */
function namesOf({ path: { links }, shape }: Growth): string[] {
  const namesIn = ({ name }: { name: string }): string[] =>
    name.replace(/\([^)]*\)|\[[^\]]*\]|\.get$/g, '').match(/#?[\p{L}_$][\w$]*/gu) ?? [];
  const names = links.flatMap((link) => (shape === 'chain' ? namesIn(link).slice(-1) : namesIn(link)));
  return [...new Set(shape === 'chain' ? names.slice(-2) : names.slice(-2).reverse())];
}

/** A statement that allocates nothing is in no sample, so its script is found by its text. */
function scriptsAssigningInto({ scripts }: Inquiry, name: string): string[] {
  const assignment = new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}\\[[^\\]]+\\]\\s*(\\?\\?|\\|\\|)?=[^=]`);
  const isWanted = (path: string): boolean => {
    const { whose, library } = whoseCode(path);
    return whose === 'project' || (whose === 'dependency' && !library?.keepsForItself);
  };
  return scripts.matching(assignment, isWanted).slice(0, MOST_SCRIPTS);
}

/** For a holder that no statement was found for. It can be followed if it is still the one that the test adds to. */
async function judgeByBehaviour(context: StoreContext, { growth }: Measured, known: Proof | undefined): Promise<Kept> {
  const { casebook, ...trial } = context;
  const [found] = growth.shape === 'collection' && growth.holder === 'user' ? objectsById([growth.holderId]) : [];
  const holder = typeof found === 'object' && found !== null && !types.isProxy(found) ? found : {};
  const log = new GrowthLog(() => entriesIn(holder));
  const keeper: Keeper = {
    kind: whoseCode(growth.path.root).whose === 'test-tool' ? 'test-tool' : 'code',
    frames: [],
    holder: new WeakRef(holder),
    holderType: '',
    entry: { className: growth.className, preview: '' },
    runs: { grew: 0, total: 0 },
    perRun: growth.count,
    wasEmpty: false,
    hasFakeTimers: false,
  };
  const examined = { candidate: trial.candidate, keeper, code: undefined, cause: undefined };
  if (known === PART_OF_CACHE) return casebook.add(examined, known);
  const valuesBefore = valuesOf(holder);
  for (let run = 0; holder === found && run < KEEPERS.watchRuns; run++) await runCounted({ ...trial, logs: [log] });
  const wasWrittenTo = valuesOf(holder).some((value, index) => !Object.is(value, valuesBefore[index]));
  let proof: Proof = known || wasWrittenTo ? FULL : { outcome: 'leak' };
  if (log.grew >= 2) {
    keeper.runs = { grew: log.grew, total: log.total };
    proof =
      casebook.knownProof(examined) ??
      (await prove({ ...trial, ...examined, holder: () => holder, log, logs: [log], isMeasured: true }));
  }
  if (proof.outcome === 'leak' && growth.looksBounded) proof = { outcome: 'doubt', why: 'it may stop at that limit' };
  return casebook.add(examined, proof);
}

/** Finds the statement behind growth that only a snapshot showed, and proves it. Call while the test's suite is open. */
export async function judgeGrowth(
  base: Omit<StoreContext, 'candidate' | 'soak'>,
  { suspect, isSoaked }: TrialResult,
  measured: Measured,
): Promise<Kept> {
  const { candidate } = suspect;
  const { growth } = measured;
  const context: StoreContext = { ...base, candidate, soak: isSoaked ? 'done' : 'if-required' };
  const [scripts, names] = [scriptsNear(growth, measured, suspect), namesOf(growth)];
  const queries: StoreQuery[] =
    growth.holder === 'user' ? names.flatMap((name) => scripts.map((url) => ({ url, name }))) : [];
  const search = (where: StoreQuery[]): Promise<FoundStore[]> =>
    findStores(base.inquiry, base.session, candidate, where);
  const stores = await search(queries);
  const [name] = names;
  if (name && queries.length > 0 && growth.shape === 'collection' && !stores.some((store) => store.name === name)) {
    const further = scriptsAssigningInto(base.inquiry, name).filter((url) => !scripts.includes(url));
    scripts.push(...further);
    stores.push(...(await search(further.map((url) => ({ url, name })))));
  }
  const fits = stores.filter(({ keeper }) =>
    growth.shape === 'chain' ? keeper.store?.replaces : keeper.runs.grew >= 2 || keeper.store?.replaces,
  );
  // Taking a link out of a chain is an assignment too.
  const unlinks = ({ keeper }: FoundStore): boolean => soundsReleasing(keeper.frames[0]?.functionName ?? '');
  const [found] = fits.sort(
    (a, b) =>
      Number(b.keeper.runs.grew >= 2) - Number(a.keeper.runs.grew >= 2) ||
      names.indexOf(a.name) - names.indexOf(b.name) ||
      Number(unlinks(a)) - Number(unlinks(b)),
  );
  const isWrittenTo =
    growth.shape === 'collection' &&
    stores.some(
      ({ name, keeper }) =>
        name === names[0] &&
        !keeper.store?.replaces &&
        keeper.runs.grew === 0 &&
        entriesIn(keeper.holder.deref() ?? {}) >= (growth.entries ?? 0),
    );
  const bounded = base.casebook.kept.filter((one) => one.candidate === candidate && one.proof.outcome === 'harmless');
  const known = sharesOwnerWith(bounded, measured.observation.path) ? PART_OF_CACHE : isWrittenTo ? FULL : undefined;
  const kept = await (found ? judgeStore(context, found) : judgeByBehaviour(context, measured, known));
  const isUntriedLeak = kept.proof.outcome === 'leak' && kept.keeper.runs.total === 0;
  if (isUntriedLeak && sharesScriptWith(bounded, kept.code ? [kept.code.url] : scripts)) kept.proof = PART_OF_CACHE;
  return kept;
}
