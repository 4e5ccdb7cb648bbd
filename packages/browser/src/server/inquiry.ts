import { BRIEF_TIMER_MS } from '@leaktight/core/for-pages';
import { groupBy, type NotReplayed, type Observation } from '@leaktight/model';
import type { TaskIndex } from '../protocol.ts';
import { DevTools } from './devtools.ts';
import { heapLeaks } from './heap-leaks.ts';
import { HeapProbe } from './heap-probe.ts';
import { holderLeaks } from './holders.ts';
import { ReplayLog, RUNS_TO_CONFIRM, RUNS_TO_SCREEN } from './replay-log.ts';
import { type History, leavesMounted, mayFail, pilingIn, resourceLeaksOf, type Sighting, sight } from './resources.ts';
import type { Visit } from './visit.ts';

export interface Subjects {
  /** Those that passed. */
  tests: TaskIndex[];
  toReplay: TaskIndex[];
  unguarded: TaskIndex[];
  concurrent: TaskIndex[];
  /** Time may pass in the page without any test seeing it. */
  mayWait: boolean;
  /** Set where the user asked about a callback, which then stands in for a test. */
  asked?: 'callback';
}

export interface Findings {
  leaks: Map<TaskIndex, Observation[]>;
  log: ReplayLog;
  /** Why the replays could show only resources and collections. */
  withoutHeap: NotReplayed | undefined;
}

/** Most of what goes on after two replays stops within a few more. */
const FIRST_CONFIRMING_RUNS = 4;

export async function sightLeftovers(visit: Visit, tests: TaskIndex[]): Promise<Sighting[]> {
  const leftovers = (await visit.page.leftovers()).filter(({ test }) => tests.includes(test));
  await visit.scripts.load(leftovers.flatMap(({ frames }) => frames.map(({ url }) => url)));
  visit.enter();
  return leftovers.flatMap((leftover) => sight(leftover, visit.scripts) ?? []);
}

/** Replays one test for each site that piles up, until that stops or is certain. Returns the sites where it is. */
async function confirmPiles(tests: TaskIndex[], history: Pick<History, 'sightings' | 'log'>): Promise<Set<string>> {
  const { log } = history;
  for (;;) {
    const piles = tests
      .filter((test) => log.wasReplayed(test))
      .flatMap((test) => mayFail(test, history).map(({ site }) => ({ test, site })));
    const confirmed = new Set(piles.filter(({ test }) => log.runsOf(test) >= RUNS_TO_CONFIRM).map(({ site }) => site));
    const open = piles.filter(({ test, site }) => !confirmed.has(site) && !log.stopped.has(test));
    const chosen = [...groupBy(open, ({ site }) => site).values()].map(([{ test }]) => test);
    if (chosen.length === 0 || !log.hasTime) return confirmed;
    const done = Math.min(...chosen.map((test) => log.runsOf(test)));
    await log.replay(chosen, done === RUNS_TO_SCREEN ? FIRST_CONFIRMING_RUNS : Math.max(2, RUNS_TO_CONFIRM - done));
  }
}

/** An animation or a countdown that outlasts its component is no leak if it soon ends by itself. */
function timersThatMayEnd({ tests }: Subjects, history: Pick<History, 'sightings' | 'log'>): string[] {
  const sightings = tests.flatMap((test) => mayFail(test, history));
  return sightings.filter(({ timer }) => timer?.repeats && timer.delay < BRIEF_TIMER_MS).map(({ site }) => site);
}

async function judgeResources(visit: Visit, subjects: Subjects, log: ReplayLog, seen: Sighting[]) {
  let sightings = seen;
  const timers = subjects.mayWait ? timersThatMayEnd(subjects, { sightings, log }) : [];
  if (timers.length > 0) {
    await visit.page.awaitTimers(timers, BRIEF_TIMER_MS);
    const running = new Set((await visit.page.leftovers()).map(({ site, run }) => `${run} ${site}`));
    sightings = sightings.filter(({ site, run }) => !timers.includes(site) || running.has(`${run} ${site}`));
  }
  log.limitTo(visit.enter().confirmMs);
  const confirmed = await confirmPiles(subjects.tests, { sightings, log });
  const concurrent = new Set(subjects.concurrent);
  const history = {
    sightings,
    log,
    confirmed,
    concurrent,
    couldWaitForTimers: subjects.mayWait,
    options: visit.enter(),
  };
  const leaks = new Map(subjects.tests.map((test) => [test, resourceLeaksOf(test, history, visit.scripts)]));
  const piles = new Map(subjects.tests.map((test) => [test, pilingIn(test, history)]));
  return { leaks, piles };
}

/**
 * Finds what the tests leak. It replays each twice, under the sampler where the browser has one, and then follows up
 * what grew in both: resources first, then arrays, maps and sets, and last whatever else is on the heap.
 */
export async function inquire(visit: Visit, subjects: Subjects): Promise<Findings> {
  const { tests, toReplay, asked } = subjects;
  const log = new ReplayLog(visit, subjects.unguarded);
  const sightings = await sightLeftovers(visit, tests);
  const judgesMemory = visit.enter().heap !== 'off';
  // This also fixes what the real runs left in each collection, before a replay can change that.
  if (judgesMemory) await visit.page.holders(tests);
  const devTools = toReplay.length > 0 && judgesMemory ? await visit.devTools() : undefined;
  const heap = devTools instanceof DevTools ? new HeapProbe(visit, devTools, log) : undefined;
  const suspects = heap ? await heap.screen(toReplay) : await log.replay(toReplay, RUNS_TO_SCREEN).then(() => []);

  const { leaks, piles } = await judgeResources(visit, subjects, log, sightings);
  const add = (test: TaskIndex, leak: Observation): void => void leaks.get(test)?.push(leak);
  // All that a mounted component holds grows with it, and so does what a long timeout is going to remove.
  const hasTimeout = (test: TaskIndex): boolean =>
    piles.get(test)?.some(({ facts }) => facts.timeoutMs !== undefined) === true;
  const unmounted = tests.filter((test) => !leavesMounted(test, { sightings, log }) && !hasTimeout(test));
  const piling = [...piles.values()].flat().map(({ site }) => site);
  if (piling.length > 0) await visit.page.release(piling);
  const grown = judgesMemory ? await holderLeaks(visit, log, unmounted, asked) : [];
  for (const { test, leak } of grown) if (leak) add(test, leak);

  // What a resource or a collection holds would only be found again.
  const isExplained = (test: TaskIndex): boolean =>
    piles.get(test)?.length !== 0 || grown.some((one) => one.test === test && one.grows);
  const unexplained = suspects.filter(({ test }) => !isExplained(test));
  for (const { test, leak } of heap ? await heapLeaks(unexplained, heap, { visit, log, asked }) : []) add(test, leak);
  return { leaks, log, withoutHeap: devTools instanceof DevTools ? undefined : devTools };
}
