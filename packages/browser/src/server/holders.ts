import { inspect } from 'node:util';
import {
  boundsSuggestedBy,
  causeKey,
  describeRetention,
  keeperKindOf,
  mayBeALeak,
  ownerOf,
  readHolderCode,
} from '@leaktight/core/for-pages';
import { whoseCode } from '@leaktight/known';
import type { Observation } from '@leaktight/model';
import { classifyKeys, type Experiment, type HolderEvidence, type Result, settle } from '@leaktight/rule';
import type { HolderHistory, TaskIndex } from '../protocol.ts';
import { cannotTry, notReplayed, runUpTo, soak } from './experiments.ts';
import type { PageScripts, SourceFrame } from './page-scripts.ts';
import { type ReplayLog, RUNS_TO_CONFIRM } from './replay-log.ts';
import type { Visit } from './visit.ts';

/** Enough to pass most limits, and few enough for a page to go through. */
const FILLERS = 10_000;
const SHOWN_KEYS = 5;

export interface Grown {
  test: TaskIndex;
  /** Nothing if it is harmless. */
  leak: Observation | undefined;
  /** Each of the first replays enlarged it. */
  grows: boolean;
}

const grewEachRun = (history: HolderHistory | undefined): boolean =>
  history !== undefined && history.grew >= history.replays;

/** Whether the project's code on the stack, other than its tests, has the word. */
function spellsOut(frames: SourceFrame[], scripts: PageScripts): (word: string) => boolean {
  const texts = frames.flatMap(
    ({ url }) => (whoseCode(url).whose === 'project' && scripts.syntaxOf(url)?.source) || [],
  );
  return (word) => {
    const pattern = new RegExp(`(?<![\\w$-])${word.replace(/[.$]/g, '\\$&')}(?![\\w$-])`, 'i');
    return texts.some((text) => pattern.test(text));
  };
}

/** Makes the experiments on the page's arrays, maps and sets. Each is made once for a holder, by its first test. */
class Experiments {
  readonly #results = new Map<string, Result>();

  constructor(
    private readonly visit: Visit,
    private readonly log: ReplayLog,
  ) {}

  async make(experiment: Experiment, isRequired: boolean, history: HolderHistory): Promise<Result> {
    const { log } = this;
    if (!log.wasReplayed(history.test)) return notReplayed(log, history.test);
    if (experiment === 'replay' && !grewEachRun(history)) return { outcome: 'held' };
    const key = `${experiment} ${history.holder} ${history.frames[0]?.line}`;
    const result = this.#results.get(key) ?? (await this.#make(experiment, isRequired, history));
    if (result.outcome !== 'not-tried') this.#results.set(key, result);
    return result;
  }

  async #make(experiment: Experiment, isRequired: boolean, history: HolderHistory): Promise<Result> {
    const { log } = this;
    const { test } = history;
    const goesOn = async (): Promise<boolean> => grewEachRun(await this.#latest(history));
    if (experiment === 'replay') return runUpTo(RUNS_TO_CONFIRM, log, test, goesOn);
    if (experiment === 'soak' && isRequired) return soak(log, test, goesOn);
    if (experiment === 'expiry' && (await this.#shrinksInTime(history))) return { outcome: 'held' };
    if (experiment === 'limit' && isRequired && (await this.#stopsWhenFull(history))) return { outcome: 'held' };
    return cannotTry(experiment);
  }

  async #latest({ holder, test }: HolderHistory): Promise<HolderHistory | undefined> {
    return (await this.visit.page.holders([test])).find((one) => one.holder === holder);
  }

  /** A toast that a timeout takes off its list is an example. */
  async #shrinksInTime(history: HolderHistory): Promise<boolean> {
    const before = await this.#latest(history);
    await this.log.awaitTimeouts(history.test);
    const after = await this.#latest(history);
    return (after?.size ?? 0) < (before?.size ?? 0) || (after?.size ?? 0) < (after?.grew ?? 0);
  }

  /** Code that tests for one exact size is not stopped by a holder that is past it, so this can only clear a holder. */
  async #stopsWhenFull(history: HolderHistory): Promise<boolean> {
    const { page } = this.visit;
    if (!this.log.hasTime || !(await page.pad(history.holder, FILLERS))) return false;
    const before = await this.#latest(history);
    await page.replay({ tests: [history.test], times: 2, unguarded: this.log.unguarded });
    const after = await this.#latest(history);
    await page.pad(history.holder, 0);
    return (after?.size ?? 0) <= (before?.size ?? 0);
  }
}

async function judge(
  history: HolderHistory,
  visit: Visit,
  experiments: Experiments,
  log: ReplayLog,
  asked: HolderEvidence['asked'],
): Promise<Grown | undefined> {
  visit.enter();
  const { scripts } = visit;
  const { test, type, realRun, gainsObjects } = history;
  const frames = scripts.sources(history.frames);
  const kind = keeperKindOf(frames);
  if (kind === 'own-records' || kind === 'unknown') return undefined;
  const grows = log.wasReplayed(test) && grewEachRun(history);
  const keysBy = (isSpelledOut: (word: string) => boolean) =>
    history.keys ? classifyKeys(history.keys, isSpelledOut, Date.now()) : 'none';
  const evidence: HolderEvidence = {
    owner: ownerOf(kind, frames[0]?.url),
    keys: keysBy(() => false),
    gainsObjects,
    realRun,
    experiments: {},
    asked,
  };
  const soFar: Result = grows
    ? { outcome: 'broke' }
    : log.wasReplayed(test)
      ? { outcome: 'held' }
      : notReplayed(log, test);
  if (!mayBeALeak({ ...evidence, experiments: { replay: soFar } })) return undefined;

  const code = readHolderCode({ frames }, scripts.syntaxOf);
  // A block's own collections are still alive when it ends, so only one that is known to be older can be blamed.
  if (asked === 'block' && !code?.isModuleState && !realRun?.isOlderThanTest) return undefined;
  if (!grows) evidence.keys = keysBy(spellsOut(frames, scripts));
  if (realRun && code?.isModuleState) realRun.isOlderThanTest = true;
  evidence.source = code && {
    removes: code.removes || code.isHandedOver,
    suggests: boundsSuggestedBy(code, type === 'Array'),
    isVisitedByTeardown: code.isVisitedByTeardown,
  };
  const verdict = await settle(evidence, async (experiment, isRequired) => {
    const result = await experiments.make(experiment, isRequired, history);
    if (experiment !== 'replay' || !grows || result.outcome !== 'not-tried') return result;
    // It grew in the replays that there were, and those were too few.
    evidence.experiments.soak = result;
    return soFar;
  });
  if (verdict.verdict === 'harmless') return { test, grows, leak: undefined };

  visit.enter();
  const entry = { ...history.entry, preview: '' };
  const retention = {
    frames,
    kind,
    evidence,
    code,
    entry,
    holderType: type,
    perRun: grows ? history.perRun : (realRun?.left ?? 1),
    runs: grows ? { grew: log.runsOf(test), total: log.runsOf(test) } : undefined,
    keys: [
      ...new Set(
        history.keys?.flatMap((key) => (typeof key === 'object' ? [] : inspect(key, { maxStringLength: 60 }))),
      ),
    ].slice(0, SHOWN_KEYS),
    cause: code && causeKey(frames, code, entry.className, false),
  };
  return { test, grows, leak: describeRetention(retention, verdict, undefined, scripts.syntaxOf) };
}

/** Brings each array, map and set that the tests enlarged before the rule. */
export async function holderLeaks(
  visit: Visit,
  log: ReplayLog,
  tests: TaskIndex[],
  asked?: HolderEvidence['asked'],
): Promise<Grown[]> {
  const histories = await visit.page.holders(tests);
  await visit.scripts.load(histories.flatMap(({ frames }) => frames.map(({ url }) => url)));
  const experiments = new Experiments(visit, log);
  const grown: Grown[] = [];
  for (const history of histories) {
    const judged = await judge(history, visit, experiments, log, asked);
    if (judged) grown.push(judged);
  }
  return grown;
}
