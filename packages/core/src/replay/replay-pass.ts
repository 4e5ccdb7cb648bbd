import { nextMacrotask, stopLearning } from '@leaktight/heap';
import { lineageOf, type SuiteNode } from '@leaktight/model';
import type { Progress } from '@leaktight/platform';
import { cpuTime, now } from '@leaktight/resources';
import type { ReplayResources } from '../ledger/replay-resources.ts';
import type { Candidate } from './candidate.ts';
import type { Containment } from './containment.ts';
import { hasHung, ranOutOfTime } from './deadline.ts';
import { afterMicrotasks, idleTime, loopTurns } from './event-loop.ts';
import { hasRoomFor, MEGABYTE } from './memory-guard.ts';
import type { ReplayGuard } from './replay-guard.ts';
import type { Replayer, ReplayFailure } from './replayer.ts';

export interface ReplaySession {
  realm: typeof globalThis;
  replayer: Replayer;
  resources: ReplayResources;
  containment: Containment;
  /** Absent where the user asked for the repeats, or lifted it. */
  guard?: ReplayGuard | undefined;
  /** Suites whose real `afterAll` has not run yet. */
  openSuites: ReadonlySet<SuiteNode>;
  progress: Progress;
  /** See `markLibraryRecords`. */
  dropLibraryRecords(): number;
  /** Set while each turn of the event loop is costly, as it is after a mark in V8's object ids. */
  sparingTurns?: boolean;
  /** Only guarded replays will use the file's modules from now on, so its holders, clocks and timers may be changed. */
  mayAlter?: boolean;
  /** See `Replayer.runTest`. */
  lenient?: boolean;
  /** V8 learnt eagerly during the real run, and may be told to stop. */
  tunesEngine?: boolean;
  /** Set while runs are sampled exactly, if V8 may be tuned. */
  stopsLearning?: boolean | undefined;
}

/**
 * Without its inline caches, a hot loop can be a hundred times slower. Only a run this short can afford that,
 * with as much again for each megabyte, since the sampler slows those too.
 */
const BRIEF_WORK_MS = 10;

/** A replay that ran out of time was waiting, if it was idle this many times as long as it was busy. */
const WAITING_RATIO = 3;

/** Is told just before and just after each run. */
export interface RunObserver {
  runStarts(candidate: Candidate): void;
  runEnded(candidate: Candidate): void;
}

type Visit = (neighbours: Candidate[]) => Promise<void>;

/**
 * Opens each suite that holds a candidate once, as a real run does, and hands `visit` each stretch of
 * neighbouring tests while their suite is open. Resolves when every `afterAll` has run.
 */
export async function replayPass(session: ReplaySession, candidates: Candidate[], visit: Visit): Promise<void> {
  await visitLevel(session, replayable(candidates), 0, visit);
}

/** Keeps the suites that hold all the candidates open, so that the passes of `body` do not repeat their hooks. */
export async function withinSharedSuites(
  session: ReplaySession,
  candidates: Candidate[],
  body: (inside: ReplaySession) => Promise<void>,
): Promise<void> {
  const [first = [], ...others] = candidates.map(({ test }) => lineageOf(test.parent));
  const shared = first.filter((suite, depth) => others.every((lineage) => lineage[depth] === suite));
  const enter = ([suite, ...inner]: SuiteNode[]): Promise<void> =>
    suite
      ? withinSuite(session, suite, candidates, () => enter(inner))
      : body({ ...session, openSuites: new Set([...session.openSuites, ...shared]) });
  await enter(shared);
}

export function replayable(candidates: Candidate[]): Candidate[] {
  return candidates.filter((candidate) => candidate.unchecked === undefined);
}

async function visitLevel(session: ReplaySession, candidates: Candidate[], depth: number, visit: Visit): Promise<void> {
  const stretches: { suite: SuiteNode | undefined; members: Candidate[] }[] = [];
  for (const candidate of candidates) {
    const suite = lineageOf(candidate.test.parent)[depth];
    const last = stretches.at(-1);
    if (last && last.suite === suite) last.members.push(candidate);
    else stretches.push({ suite, members: [candidate] });
  }
  for (const { suite, members } of stretches) {
    if (suite) await withinSuite(session, suite, members, () => visitLevel(session, members, depth + 1, visit));
    else await visit(members);
  }
}

async function withinSuite(
  session: ReplaySession,
  suite: SuiteNode,
  members: Candidate[],
  body: () => Promise<void>,
): Promise<void> {
  if (session.openSuites.has(suite)) return body();
  let opened = false;
  // What a test's timer began between passes must not be taken for the hooks' doing.
  await session.guard?.stragglers();
  session.resources.replayStarted(suite);
  session.guard?.turnOf(suite);
  const failure = await session.replayer.withinSuite(suite, async () => {
    opened = true;
    await hooksEnded(session);
    try {
      await body();
    } finally {
      session.guard?.turnOf(suite, 'afterAll');
    }
  });
  session.resources.replayEnded(suite);
  const wasRefused = await hooksEnded(session);
  // The guard knows whose check a refused teardown costs.
  if (!failure || (opened && wasRefused)) return;
  // A teardown that failed may have left what it would have freed.
  for (const member of members) dropOut(member, `its ${opened ? 'afterAll' : 'beforeAll'} hook`, failure);
}

/** Whether the guard refused the hooks anything. */
async function hooksEnded({ guard, containment }: ReplaySession): Promise<boolean> {
  await guard?.stragglers();
  if (!guard?.turnEnded()) return false;
  await nextMacrotask();
  containment.takeIncident();
  return true;
}

/** Runs a candidate once more, unless it has dropped out. */
export async function replayOnce(session: ReplaySession, candidate: Candidate, watch?: RunObserver): Promise<void> {
  if (candidate.unchecked !== undefined) return;
  if (!hasRoomFor(candidate.weight)) {
    candidate.unchecked = 'the heap has no room for another run';
    return;
  }
  session.progress.update(candidate.test.name);
  const start = now();
  session.resources.replayStarted(candidate.test);
  session.guard?.turnOf(candidate.test);
  const turnsBefore = loopTurns();
  const [idleBefore, cpuBefore] = [idleTime(), cpuTime()];
  const isBrief = (candidate.busyMs ?? Number.POSITIVE_INFINITY) <= BRIEF_WORK_MS * (1 + candidate.weight / MEGABYTE);
  watch?.runStarts(candidate);
  const resumeLearning = session.stopsLearning && isBrief ? stopLearning() : undefined;
  let failure: ReplayFailure | undefined;
  try {
    failure = await session.replayer.runTest(candidate.test, session.lenient);
  } finally {
    resumeLearning?.();
  }
  const idleMs = idleTime() - idleBefore;
  const busyMs = Math.min(now() - start - idleMs, cpuTime() - cpuBefore);
  if (failure && hasHung(failure, idleMs > WAITING_RATIO * busyMs)) candidate.hung = true;
  candidate.busyMs = Math.min(candidate.busyMs ?? busyMs, busyMs);
  candidate.turns = loopTurns() - turnsBefore;
  // Node reports an unhandled rejection only once the microtasks are done.
  await (session.sparingTurns ? afterMicrotasks() : nextMacrotask());
  const stragglers = session.guard?.stragglers();
  if (stragglers) await stragglers;
  watch?.runEnded(candidate);
  session.resources.replayEnded(candidate.test);
  candidate.durationMs = Math.min(candidate.durationMs, now() - start);
  const incident = session.containment.takeIncident();
  const fault = session.guard?.turnEnded() ? failure : (incident ?? failure);
  if (fault) dropOut(candidate, 'it', fault);
  else candidate.runs = (candidate.runs ?? 0) + 1;
}

function dropOut(candidate: Candidate, what: string, { message }: ReplayFailure): void {
  candidate.failedAgain = true;
  if (candidate.unchecked === undefined) {
    candidate.wasTooSlow = !candidate.hung && ranOutOfTime({ message });
    candidate.cannotRepeat = !candidate.wasTooSlow;
  }
  const firstLine = message.trim().split('\n')[0] || 'an error with no message';
  candidate.unchecked ??= `${what} fails when run again (${firstLine.slice(0, 120)})`;
}
