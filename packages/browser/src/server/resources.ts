import {
  atOnce,
  byCause,
  byItsMaker,
  type Facts,
  failsAllTimeouts,
  forTimeout,
  isModuleState,
  LEFT_OPEN,
  madeBy,
  quietInTest,
  type ResourceVerdict,
  resourceFix,
  SHORT_TIMEOUT_MS,
} from '@leaktight/core/for-pages';
import { isProjectsCode, whoseCode } from '@leaktight/known';
import { groupBy, type Observation } from '@leaktight/model';
import { type Options, projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import type { Leftover, TaskIndex } from '../protocol.ts';
import type { PageScripts, SourceFrame } from './page-scripts.ts';
import type { ReplayLog } from './replay-log.ts';

/** A real run's leftover, with the frames of users' code and what the verdicts know of it. */
export interface Sighting extends Omit<Leftover, 'frames'> {
  frames: SourceFrame[];
  facts: Facts;
  /** The function that made it also sets a variable of its module, as one does that makes a thing on first use. */
  mayBeShared: boolean;
}

const isProjects = ({ url }: SourceFrame): boolean => isProjectsCode(url);

function factsOf({ kind, timer, source, event, isStyle, isOfWholePage }: Leftover, frames: SourceFrame[]): Facts {
  const authors = frames.map(({ url }) => whoseCode(url).whose);
  const maker = madeBy(authors);
  return {
    kind,
    state: 'open',
    // In Node these would hold the process open.
    keepsAlive: timer?.repeats ?? (kind === 'socket' || kind === 'worker' || kind === 'port'),
    madeBy: maker,
    needsRepeating: kind === 'node' || (kind === 'observer' && !(isOfWholePage && maker === 'project')),
    timeoutMs: timer && !timer.repeats ? timer.delay : undefined,
    calledByProject: frames.some(isProjects),
    on: event === undefined ? undefined : { source: source?.name ?? '', event },
    isStyle: isStyle ?? false,
  };
}

/** Nothing for what the runner or the browser's driver made. */
export function sight(leftover: Leftover, scripts: PageScripts): Sighting | undefined {
  const all = scripts.sources(leftover.frames);
  const isRunners = ({ url }: SourceFrame): boolean => whoseCode(url).whose === 'runner';
  // A spy only passes its caller's call on.
  const [maker] = all.filter(({ url }) => !whoseCode(url).library?.relays?.test(url));
  if (!maker || isRunners(maker)) return undefined;
  const frames = all.filter((frame) => !isRunners(frame));
  const facts = factsOf(leftover, frames);
  const mayBeShared = facts.keepsAlive && facts.madeBy === 'project' && setsModuleState(maker, scripts);
  return { ...leftover, frames, facts, mayBeShared };
}

function setsModuleState({ url, offset }: SourceFrame, scripts: PageScripts): boolean {
  const syntax = scripts.syntaxOf(url);
  const call = syntax?.callAt(offset);
  const around = call && syntax?.functionAround(call);
  if (!syntax || !around) return false;
  const stores = syntax.all('AssignmentExpression', around).filter(({ operator }) => /^(\?\?|\|\|)?=$/.test(operator));
  return stores.some(({ left }) => isModuleState(syntax, left));
}

const isShortTimeout = ({ facts }: Sighting): boolean =>
  facts.timeoutMs !== undefined && facts.timeoutMs < SHORT_TIMEOUT_MS;

/** The test or its tool has left something in the document, and whatever that holds has had no chance to clean up. */
const isMountPoint = ({ isFilled, facts }: Sighting): boolean =>
  isFilled === true && (facts.madeBy === 'test-tool' || facts.madeBy === 'test-code');

const STILL_MOUNTED = 'the test leaves its component mounted, so this may be released when that is unmounted';
const UNCONFIRMED =
  'it was not run again often enough to show that this piles up without end; raise "confirmMs" for that';
const SAME_RULE = 'a rule for each run is harmless if the test defines the component, and a leak if a render adds it';
const MAY_END = 'it may end by itself, which could not be waited for because later test files use the same page';

const doubted = (verdict: ResourceVerdict, note: string): ResourceVerdict =>
  verdict.evidence === 'set-up-once'
    ? verdict
    : { ...verdict, uncertain: true, notes: [...(verdict.notes ?? []), note] };

/** What is known of all the file's runs. */
export interface History {
  sightings: Sighting[];
  log: ReplayLog;
  /** The sites that have piled up in enough replays, of whichever test. */
  confirmed: Set<string>;
  /** The tests for which this cannot be told from the next test's. */
  concurrent: Set<TaskIndex>;
  couldWaitForTimers: boolean;
  options: Options;
}

interface Judged {
  sightings: [Sighting, ...Sighting[]];
  facts: Facts;
  verdict: ResourceVerdict;
  call?: string | undefined;
}

/** The first sighting of each site that each of the test's replays added to. The real run may have been another test's. */
export function pilingIn(test: TaskIndex, { sightings, log }: Pick<History, 'sightings' | 'log'>): Sighting[] {
  const piling = sightings.filter((one) => log.pilesUp(test, one.site) && !isShortTimeout(one));
  return [...groupBy(piling, ({ site }) => site).values()].map(
    (same) => same.find((one) => one.test === test) ?? same[0],
  );
}

/** What a test or its tool leaves in the document goes with the page, and a library may name a rule anew in each run. */
function canOnlyWarn({ facts: { madeBy, kind, isStyle } }: Sighting): boolean {
  if (madeBy === 'test-tool') return true;
  return kind === 'node' && (madeBy === 'dependency' ? isStyle === true : madeBy !== 'project');
}

/** Whether the test ends with something still mounted. If that does not pile up, the next test is what unmounts it. */
export function leavesMounted(test: TaskIndex, history: Pick<History, 'sightings' | 'log'>): boolean {
  const { sightings, log } = history;
  return (log.wasReplayed(test) ? pilingIn(test, history) : sightings.filter((one) => one.test === test)).some(
    isMountPoint,
  );
}

/** Only these are worth more runs, or a wait. */
export function mayFail(test: TaskIndex, history: Pick<History, 'sightings' | 'log'>): Sighting[] {
  const { sightings, log } = history;
  if (leavesMounted(test, history)) return [];
  const left = log.wasReplayed(test) ? pilingIn(test, history) : sightings.filter((one) => one.test === test);
  return left.filter((one) => !canOnlyWarn(one));
}

function fromRealRun(first: Sighting, { sightings, log, options }: History): ResourceVerdict | undefined {
  const { facts, site, source, test } = first;
  // A second copy of a node is often the very reason why a replay failed, as a query then finds both.
  if (facts.kind === 'node' && !facts.isStyle && log.failedWith(test, site))
    return quietInTest(facts, { replays: { grew: 2, total: 2 }, realRuns: 1 }, options.heap);
  if (source?.isLasting === false) return undefined;
  if (facts.keepsAlive && facts.madeBy === 'project' && !first.mayBeShared) return LEFT_OPEN;
  const alike = sightings.filter(
    (one) => one.site === site && one.source?.id === source?.id && !log.wasReplayed(one.test),
  );
  const history = { realRuns: new Set(alike.map((one) => one.test)).size, entries: alike.length };
  return quietInTest(facts, history, options.heap);
}

function verdictOn(first: Sighting, test: TaskIndex, history: History): ResourceVerdict | undefined {
  const { log, confirmed, options } = history;
  const { facts, site, timer, source } = first;
  if (isShortTimeout(first)) {
    // A test's own timeouts go with the page, and keep nothing from ending.
    const isLate =
      (timer?.overdueMs ?? 0) > options.graceMs && (facts.madeBy === 'project' || failsAllTimeouts(options));
    return isLate ? { evidence: 'fired-late' } : undefined;
  }
  if (log.wasReplayed(test) && log.pilesUp(test, site)) {
    const runs = log.runsOf(test);
    const doubt = confirmed.has(site) || canOnlyWarn(first) ? undefined : UNCONFIRMED;
    return quietInTest(facts, { replays: { grew: runs, total: runs }, realRuns: 1, doubt }, options.heap);
  }
  if (options.strict && source?.isLasting !== false && !facts.needsRepeating) return atOnce(facts, true);
  return log.wasReplayed(test) ? undefined : fromRealRun(first, history);
}

function weigh(first: Sighting, given: ResourceVerdict, options: Options): ResourceVerdict | undefined {
  const { facts } = first;
  const verdict = failsAllTimeouts(options) ? given : forTimeout(facts, given);
  if (!verdict) return undefined;
  const weighed = byItsMaker(facts, verdict);
  if (!canOnlyWarn(first) || weighed.evidence === 'set-up-once') return weighed;
  return facts.madeBy === 'dependency' ? doubted(weighed, SAME_RULE) : { ...weighed, uncertain: true };
}

/** Judges what one test left. */
export function resourceLeaksOf(test: TaskIndex, history: History, scripts: PageScripts): Observation[] {
  const { sightings, log, options } = history;
  const own = sightings.filter((one) => one.test === test);
  const piling = pilingIn(test, history);
  const isReplayed = log.wasReplayed(test);
  const isMounted = leavesMounted(test, history);
  const candidates = [...own, ...piling.filter((one) => one.test !== test)];
  const judged = [...groupBy(candidates, ({ site }) => site).values()].flatMap((same): Judged[] => {
    const [first] = same;
    const given = verdictOn(first, test, history);
    let verdict = given && weigh(first, given, options);
    // What a mounted component holds may be released when it is unmounted, so only the mount point is reported.
    if (!verdict || (isMounted && !(isMountPoint(first) && verdict.evidence === 'every-run'))) return [];
    if (first.timer?.repeats && !history.couldWaitForTimers) verdict = doubted(verdict, MAY_END);
    if (!isReplayed && history.concurrent.has(test))
      verdict = doubted(verdict, 'a test that ran at the same time may have left it');
    const caller = first.frames.find(isProjects) ?? first.frames.at(-1);
    const call = first.facts.on && `${first.source?.id} ${caller?.url}:${caller?.offset}`;
    return [{ sightings: same, facts: first.facts, verdict, call }];
  });
  return observe(judged, scripts);
}

/** In an `await using` block, whatever is still open at the end is a leak. */
export function scopeLeaksOf(sightings: Sighting[], options: Options, scripts: PageScripts): Observation[] {
  const isMounted = sightings.some(isMountPoint);
  const open = sightings.filter(({ source, timer }) => source?.isLasting !== false && !timer?.hasFired);
  const judged = [...groupBy(open, ({ site }) => site).values()].flatMap((same): Judged[] => {
    const [first] = same;
    const given = atOnce(first.facts, true);
    const verdict = given && weigh(first, given, options);
    if (!verdict) return [];
    return [{ sightings: same, facts: first.facts, verdict: isMounted ? doubted(verdict, STILL_MOUNTED) : verdict }];
  });
  return observe(judged, scripts);
}

function observationOf({ sightings, verdict }: Judged): Observation {
  const [{ kind, className, event, detail, fix, frames }] = sightings;
  const bytes = sightings.reduce((sum, sighting) => sum + (sighting.bytes ?? 0), 0);
  return {
    kind,
    className,
    ...(event !== undefined && { name: event }),
    detail,
    count: sightings.length,
    ...(bytes > 0 && { bytes }),
    stack: resolveFrames(frames, projectRoot()),
    fix,
    ...verdict,
  };
}

function adviceOn({ sightings: [{ kind, frames, fix }], facts }: Judged, scripts: PageScripts): Partial<Observation> {
  const given = { kind, frames, fix, suitsCallers: facts.isStyle === true, isPending: facts.timeoutMs !== undefined };
  const advice = resourceFix(given, scripts.syntaxOf, (frame) => (frame as SourceFrame).offset);
  const [changeAt] = resolveFrames(advice.changeAt ? [advice.changeAt] : [], projectRoot());
  return { fix: advice.fix, ...(changeAt && { changeAt }), ...(advice.untidy && { untidy: true }) };
}

/** Leaks with one cause are folded into the first. */
function observe(judged: Judged[], scripts: PageScripts): Observation[] {
  const shown = judged.filter(({ verdict }) => verdict.evidence !== 'set-up-once' || verdict.uncertain);
  return byCause(shown).map((cause) => {
    const [first, ...merged] = cause.map(observationOf) as [Observation, ...Observation[]];
    const others = new Set(
      merged.map(({ name, className, detail }) => (name ? `'${name}'` : `${className} (${detail})`)),
    );
    const notes = [...(first.notes ?? []), `for the same reason it leaves ${[...others].join(', ')}`];
    return { ...first, ...adviceOn(cause[0] as Judged, scripts), ...(merged.length > 0 && { merged, notes }) };
  });
}
