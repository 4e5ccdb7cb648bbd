import {
  boundsSuggestedBy,
  describeRetention,
  keeperKindOf,
  ownerOf,
  readHolderCode,
  storesTo,
} from '@leaktight/core/for-pages';
import { isProjectsCode, portablePath, whoseCode } from '@leaktight/known';
import { countOf, type Observation } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { type HolderEvidence, type Result, settle } from '@leaktight/rule';
import type { TaskIndex } from '../protocol.ts';
import { cannotTry, OUT_OF_TIME, SOAK_RUNS, soak } from './experiments.ts';
import type { HeapGrowth } from './heap-growth.ts';
import type { HeapProbe, Suspect } from './heap-probe.ts';
import type { PageScripts, SourceFrame } from './page-scripts.ts';
import type { ReplayLog } from './replay-log.ts';
import { GLOBAL_ROOT } from './user-heap.ts';
import type { Visit } from './visit.ts';

/** With the sampled ones before them, these make as many runs as it takes to confirm any other leak. */
const RUNS_BETWEEN_SNAPSHOTS = 10;
const SHOWN_FRAMES = 3;

const FIXES = {
  dictionary: 'delete the entry when you are done with it',
  chain:
    'each run links one more to it: undo what the code set up when it is done, as by stopping a watcher or a subscription',
};

interface HeapLeak {
  test: TaskIndex;
  leak: Observation;
}

const isProjects = ({ url }: SourceFrame): boolean => isProjectsCode(url);

/** A snapshot knows no stacks. But a kept function or class says where it was written, which is mostly where it was kept. */
function stackOf({ definitions }: HeapGrowth, { sites }: Suspect, scripts: PageScripts): SourceFrame[] {
  const all = [...scripts.sources(definitions), ...sites];
  return (all.some(isProjects) ? all.filter(isProjects) : all).slice(0, 1);
}

/** The one statement in the variable's module that assigns to the holder, if there is just one. */
function keepingOf({ root, links }: HeapGrowth, scripts: PageScripts) {
  const syntax = whoseCode(root.file).whose === 'dependency' ? undefined : scripts.syntaxOf(root.file);
  const name = links.findLast((link) => link.name !== '[…]')?.name.replace(/^\./, '') ?? '';
  const stores = syntax ? storesTo({ syntax, name, scope: syntax.root }) : [];
  const [store] = stores;
  const frame = store && stores.length === 1 ? scripts.frameAt(root.file, store.node.start) : undefined;
  return frame ? { frames: [frame], store } : { frames: [] };
}

async function judge(growth: HeapGrowth, suspect: Suspect, inquiry: HeapInquiry): Promise<Observation | undefined> {
  const { visit, log, asked } = inquiry;
  const { scripts } = visit;
  const { root, links, shape, className, count, bytes, detachedNodes } = growth;
  const frames = stackOf(growth, suspect, scripts);
  const keeping = keepingOf(growth, scripts);
  const code = readHolderCode(keeping, scripts.syntaxOf);
  const holderFile = root.file === GLOBAL_ROOT ? (frames[0]?.url ?? '') : root.file;
  const kind = keeperKindOf([{ url: holderFile }, ...frames]);
  if (kind === 'own-records' || kind === 'unknown') return undefined;
  const evidence: HolderEvidence = {
    owner: ownerOf(kind, holderFile),
    keys: shape === 'dictionary' ? 'callers' : 'none',
    gainsObjects: className !== 'string' || shape === 'chain',
    source: code && {
      removes: code.removes || code.isHandedOver,
      suggests: [...boundsSuggestedBy(code, false), ...(code.range > SOAK_RUNS ? ['limit' as const] : [])],
    },
    experiments: { replay: { outcome: 'broke' } },
    asked,
  };
  const verdict = await settle(evidence, async (experiment, isRequired) =>
    experiment === 'soak' && isRequired ? inquiry.soak(growth) : cannotTry(experiment),
  );
  visit.enter();
  if (verdict.verdict === 'harmless') return undefined;
  const measured: Observation = {
    kind: 'heap',
    evidence: 'every-run',
    className,
    count,
    bytes,
    stack: resolveFrames(frames, projectRoot()),
    path: { root: portablePath(root.file, projectRoot()), links },
    fix: FIXES[shape],
    ...(detachedNodes > 0 && { notes: [`it holds ${countOf(detachedNodes, 'DOM node')} more with each run`] }),
  };
  const runs = log.runsOf(suspect.test);
  const entry = { className, preview: '' };
  const retention = {
    ...keeping,
    kind,
    evidence,
    measured,
    code,
    entry,
    holderType: '',
    perRun: count,
    runs: { grew: runs, total: runs },
  };
  return describeRetention(retention, verdict, undefined, code && scripts.syntaxOf);
}

interface HeapInquiry {
  visit: Visit;
  log: ReplayLog;
  asked: HolderEvidence['asked'];
  soak(growth: HeapGrowth): Promise<Result>;
}

const isSameHolder = (a: HeapGrowth, b: HeapGrowth): boolean =>
  a.root.file === b.root.file && a.root.name === b.root.name;

/** For a suspect that no snapshot could explain. */
function unexplained({ sites }: Suspect, why: string, setting: string): Observation {
  return {
    kind: 'heap',
    evidence: 'undecided',
    className: 'Object',
    count: 1,
    stack: resolveFrames(sites.filter(isProjects).slice(0, SHOWN_FRAMES), projectRoot()),
    fix: 'each run left something alive: find what keeps it',
    untried: { what: 'what keeps it', why, setting },
  };
}

async function explain(suspect: Suspect, probe: HeapProbe, given: Omit<HeapInquiry, 'soak'>): Promise<Observation[]> {
  const { visit, log } = given;
  const { test } = suspect;
  if (!log.hasTime) return [unexplained(suspect, OUT_OF_TIME.why, OUT_OF_TIME.setting as string)];
  if (await probe.isTooLarge())
    return [unexplained(suspect, 'the heap is too large for a snapshot', 'raise "maxSnapshotMb"')];
  const growthOver = async (run: () => Promise<unknown>): Promise<HeapGrowth[] | undefined> => {
    await probe.begin();
    const before = log.runsOf(test);
    await run();
    await log.awaitTimeouts(test);
    if (!log.stopped.has(test)) return probe.growthSince(log.runsOf(test) - before);
    probe.forgetSnapshot();
    return undefined;
  };
  await log.awaitTimeouts(test);
  const growths = (await growthOver(() => log.replay([test], RUNS_BETWEEN_SNAPSHOTS))) ?? [];
  let soaked: Promise<{ result: Result; growths: HeapGrowth[] | undefined }> | undefined;
  const soakOnce = async () => {
    let result: Result = OUT_OF_TIME;
    const later = log.hasTime
      ? await growthOver(async () => {
          result = await soak(log, test, async () => true);
        })
      : undefined;
    return { result, growths: later };
  };
  const inquiry: HeapInquiry = {
    ...given,
    soak: async (growth) => {
      soaked ??= soakOnce();
      const { result, growths: later } = await soaked;
      return later && !later.some((other) => isSameHolder(other, growth)) ? { outcome: 'held' } : result;
    },
  };
  const leaks: Observation[] = [];
  for (const growth of growths) {
    visit.enter();
    const leak = await judge(growth, suspect, inquiry);
    if (leak) leaks.push(leak);
  }
  return leaks;
}

/** Explains what the sampler found, with snapshots before and after some more runs of one test for each cause. */
export async function heapLeaks(
  suspects: Suspect[],
  probe: HeapProbe,
  inquiry: Omit<HeapInquiry, 'soak'>,
): Promise<HeapLeak[]> {
  const groups = await probe.lookAgain(suspects);
  const found: HeapLeak[] = [];
  try {
    for (const [first, ...others] of groups) {
      const leaks = await explain(first, probe, inquiry);
      found.push(...leaks.map((leak) => ({ test: first.test, leak })));
      // Another test of the group is blamed only for what was allocated in the same functions of the project's.
      const isAlike = ({ sites }: Suspect): boolean =>
        sites.some(
          (site) =>
            whoseCode(site.url).whose === 'project' &&
            first.sites.some((one) => one.url === site.url && one.offset === site.offset),
        );
      inquiry.visit.enter();
      const note = 'this was measured on another test of the file, whose runs leave the same things';
      for (const { test } of others.filter(isAlike))
        found.push(...leaks.map((leak) => ({ test, leak: { ...leak, notes: [...(leak.notes ?? []), note] } })));
    }
  } finally {
    if (groups.length > 0) await probe.end();
  }
  return found;
}
