import type { Growth } from '@leaktight/heap';
import { scriptPath, whoseCode } from '@leaktight/known';
import { groupBy } from '@leaktight/model';
import { AssignmentWatch, type StoreQuery, scriptsAssigningInto, storeOf, storePointsFor } from '../assignments.ts';
import type { Bench } from '../bench.ts';
import { EXPERIMENTS } from '../limits.ts';
import type { WatchedHolder } from '../watch.ts';
import type { Measured } from './measure.ts';

/** Scripts that are searched for the keeping statement. */
const MOST_SCRIPTS = 8;

function scriptsNear({ growth: { path, definedAt }, holders, suspect: { rounds, candidate } }: Measured): string[] {
  const sampled = (rounds.findLast(({ length }) => length > 0) ?? []).flatMap((sample) => sample.frames().slice(0, 3));
  const commonestFirst = [...groupBy(sampled, ({ url }) => url)]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([url]) => url);
  const urls = [
    ...holders.map(({ stacks }) => stacks.get(candidate.test)?.[0]?.url),
    path.root,
    definedAt?.url,
    ...commonestFirst,
  ].flatMap((url) => url ?? []);
  return [...new Set(urls.map(scriptPath))]
    .filter((url) => !['node', 'runner'].includes(whoseCode(url).whose))
    .slice(0, MOST_SCRIPTS);
}

/** The names at the end of a holder path, the likeliest first. A chain's own link says less than the variable that it hangs on. */
export function namesOf({ path: { links }, shape }: Growth): string[] {
  const namesIn = ({ name }: { name: string }): string[] =>
    name.replace(/\([^)]*\)|\[[^\]]*\]|\.get$/g, '').match(/#?[\p{L}_$][\w$]*/gu) ?? [];
  const names = links.flatMap((link) => (shape === 'chain' ? namesIn(link).slice(-1) : namesIn(link)));
  return [...new Set(shape === 'chain' ? names.slice(-2) : names.slice(-2).reverse())];
}

export interface Search {
  /** What the best of the statements fills. It is a `Variable` where the statement replaces its value. */
  holder: WatchedHolder | undefined;
  /** In how many of the runs that grew. */
  runs: { grew: number; total: number };
  /** A statement wrote to the holder in every run, and its size stayed: it is full, and replaces its entries. */
  isFull: boolean;
  scripts: string[];
  /** Ends the logpoints, which a `Variable` needs for as long as it is measured. */
  stop(): void;
}

async function watchStatements(
  bench: Bench,
  { suspect: { candidate }, growth }: Measured,
  queries: StoreQuery[],
  names: string[],
) {
  const { watch, scheduler, scripts } = bench;
  const since = watch.runCount;
  const points = storePointsFor(scripts, queries);
  const assignments = new AssignmentWatch(bench, watch, points);
  let total = 0;
  while (points.length > 0 && total < EXPERIMENTS.watchRuns && (total < 2 || assignments.holders.size > 0)) {
    await scheduler.replay(candidate);
    total++;
  }
  const reached = [...assignments.holders]
    .filter(({ changes }) => changes.filter(({ run }) => run.number > since).length >= Math.max(2, total - 1))
    .map((holder) => {
      const store = storeOf(holder, scripts);
      const { name = '' } = points.find((point) => point.store === store) ?? {};
      // Taking a link out of a chain is an assignment too, of another link's field.
      const unlinks = store?.node.type === 'AssignmentExpression' && store.node.right.type === 'MemberExpression';
      const grew = holder.growthBy(candidate.test, since + Number(Boolean(holder.variable))).grew;
      return { holder, grew, rank: 2 * names.indexOf(name) + Number(unlinks), isNamed: name === names[0] };
    });
  const [best] = reached
    .filter(({ holder, grew }) => holder.variable || (growth.shape !== 'chain' && grew >= 2))
    .sort((a, b) => Number(b.grew >= 2) - Number(a.grew >= 2) || a.rank - b.rank);
  assignments.narrowTo(best?.holder);
  const isFull = reached.some(
    ({ holder, grew, isNamed }) => isNamed && !holder.variable && grew === 0 && holder.size() >= (growth.entries ?? 0),
  );
  return {
    holder: best?.holder,
    runs: { grew: best?.grew ?? 0, total: total - Number(Boolean(best?.holder.variable)) },
    isFull: isFull && growth.shape === 'collection',
    hasName: reached.some(({ isNamed }) => isNamed),
    stop: () => assignments.stop(),
  };
}

/** Looks for the statement behind growth that only a snapshot showed. Call while the test's suite is open. */
export async function findStatement(bench: Bench, measured: Measured): Promise<Search> {
  const { growth } = measured;
  const [scripts, names] = [scriptsNear(measured), growth.holder === 'user' ? namesOf(growth) : []];
  const near = await watchStatements(
    bench,
    measured,
    names.flatMap((name) => scripts.map((url) => ({ url, name }))),
    names,
  );
  const [name] = names;
  if (near.hasName || !name || growth.shape !== 'collection') return { ...near, scripts };
  const further = scriptsAssigningInto(bench.scripts, name)
    .filter((url) => !scripts.includes(url))
    .slice(0, MOST_SCRIPTS);
  const far = await watchStatements(
    bench,
    measured,
    further.map((url) => ({ url, name })),
    names,
  );
  const [kept, dropped] = far.holder || far.isFull ? [far, near] : [near, far];
  dropped.stop();
  return { ...kept, scripts: [...scripts, ...further] };
}
