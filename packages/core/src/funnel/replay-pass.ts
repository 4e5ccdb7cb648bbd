import { nextMacrotask } from '@leaktight/heap';
import type { Progress } from '@leaktight/report';
import { now } from '@leaktight/resources';
import type { Replayer, ReplayFailure, SuiteNode, TestNode } from '../file/host.ts';
import { lineageOf } from '../file/names.ts';
import type { Candidate } from './candidate.ts';
import type { Containment } from './containment.ts';
import { afterMicrotasks, loopTurns } from './event-loop.ts';
import { hasRoomFor } from './memory-guard.ts';
import type { SizeWatch } from './size-watch.ts';

/** Follows the resources that replays make. */
export interface ReplayResources {
  replayStarted(owner: TestNode | SuiteNode): void;
  replayEnded(owner: TestNode | SuiteNode): void;
  leavesHandles(test: TestNode): boolean;
  passEnded(): Promise<Set<TestNode>>;
  shortTimersSettled(limitMs: number): Promise<void>;
  releaseReplayLeftovers(): void;
}

export interface ReplayStage {
  realm: typeof globalThis;
  replayer: Replayer;
  resources: ReplayResources;
  containment: Containment;
  /** Suites whose real `afterAll` has not run yet. */
  openSuites: ReadonlySet<SuiteNode>;
  progress: Progress;
  dropFetchRecords(): boolean;
  /** Set while each turn of the event loop is costly, as it is after a mark in V8's object ids. */
  sparingTurns?: boolean;
  /** See `Replayer.runTest`. */
  lenient?: boolean;
}

type Visit = (neighbours: Candidate[]) => Promise<void>;

/**
 * Opens each suite that holds a candidate once, as a real run does, and hands `visit` each stretch of
 * neighbouring tests while their suite is open. Resolves when every `afterAll` has run.
 */
export async function replayPass(stage: ReplayStage, candidates: Candidate[], visit: Visit): Promise<void> {
  await visitLevel(stage, replayable(candidates), 0, visit);
}

export function replayable(candidates: Candidate[]): Candidate[] {
  return candidates.filter((candidate) => candidate.unchecked === undefined);
}

async function visitLevel(stage: ReplayStage, candidates: Candidate[], depth: number, visit: Visit): Promise<void> {
  const stretches: { suite: SuiteNode | undefined; members: Candidate[] }[] = [];
  for (const candidate of candidates) {
    const suite = lineageOf(candidate.test.parent)[depth];
    const last = stretches.at(-1);
    if (last && last.suite === suite) last.members.push(candidate);
    else stretches.push({ suite, members: [candidate] });
  }
  for (const { suite, members } of stretches) {
    if (suite) await withinSuite(stage, suite, members, () => visitLevel(stage, members, depth + 1, visit));
    else await visit(members);
  }
}

async function withinSuite(
  stage: ReplayStage,
  suite: SuiteNode,
  members: Candidate[],
  body: () => Promise<void>,
): Promise<void> {
  if (stage.openSuites.has(suite)) return body();
  let opened = false;
  stage.resources.replayStarted(suite);
  const failure = await stage.replayer.withinSuite(suite, () => {
    opened = true;
    return body();
  });
  stage.resources.replayEnded(suite);
  if (!failure) return;
  // A teardown that failed may have left what it would have freed.
  for (const member of members) dropOut(member, `its ${opened ? 'afterAll' : 'beforeAll'} hook`, failure);
}

/** Runs a candidate once more, unless it has dropped out. */
export async function replayOnce(stage: ReplayStage, candidate: Candidate, sizes?: SizeWatch): Promise<void> {
  if (candidate.unchecked !== undefined) return;
  if (!hasRoomFor(candidate.weight)) {
    candidate.unchecked = 'the heap has no room for another run';
    return;
  }
  stage.progress.update(candidate.test.name);
  const start = now();
  stage.resources.replayStarted(candidate.test);
  sizes?.runStarts();
  const turnsBefore = loopTurns();
  const failure = await stage.replayer.runTest(candidate.test, stage.lenient);
  candidate.turns = loopTurns() - turnsBefore;
  // Node reports an unhandled rejection only once the microtasks are done.
  await (stage.sparingTurns ? afterMicrotasks() : nextMacrotask());
  sizes?.runEnded(candidate);
  stage.resources.replayEnded(candidate.test);
  candidate.durationMs = Math.min(candidate.durationMs, now() - start);
  const fault = stage.containment.takeIncident() ?? failure;
  if (fault) dropOut(candidate, 'it', fault);
}

function dropOut(candidate: Candidate, what: string, { message }: ReplayFailure): void {
  candidate.failedAgain = true;
  candidate.unchecked ??= `${what} fails when run again (${(message.trim().split('\n')[0] ?? '').slice(0, 120)})`;
}
