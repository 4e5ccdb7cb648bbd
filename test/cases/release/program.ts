import type {
  AllocEvent,
  AllocHook,
  AllocKind,
  ClassCount,
  Destination,
  Finding,
  Frame,
  HeapState,
  HolderPath,
  LeakFilter,
  LeakKind,
  Level,
  Options,
  Report,
  ReportHook,
  ReportHookHandle,
  ReportTarget,
  Rule,
  StateDifference,
  Subject,
  SweepOptions,
  SweepResult,
  TraceChannel,
  Tracer,
  TraceSettings,
} from 'leaktight';
import * as leaktight from 'leaktight';
import Environment, { type EnvironmentClass, TestEnvironment, withLeakCheck } from 'leaktight/jest';
import DomEnvironment, { TestEnvironment as NamedDomEnvironment } from 'leaktight/jest/jsdom';
import defaultMatchers, { type LeakMatchers, matchers } from 'leaktight/matchers';
import 'leaktight/vitest';
import { type LeakFixtures, leakFixtures, test } from 'leaktight/vitest/fixture';
import { test as base, expect } from 'vitest';

const kinds: LeakKind[] = ['heap', 'timer', 'socket', 'server', 'fd', 'watcher', 'process', 'worker', 'port'];
const filter: LeakFilter = (leak, subject: Subject) => leak.growth?.[0]?.total === subject.names.length;
const rule: Rule = { kind: [...kinds, 'listener', 'global', 'watch', 'hook'], name: /a/, when: filter, reason: 'r' };
const trace: TraceSettings = { enabled: true, file: 'a.log', categories: ['slow'] };
const options: Options = {
  heap: 'snapshot',
  engine: 'memwatch',
  strict: true,
  graceMs: 1,
  replayAt: 'before-teardown',
  noReplay: ['e2e'],
  tuneEngine: false,
  confirmMs: 1,
  maxSnapshotMb: 1,
  levels: { all: 'warn', heap: 'assert', 'every-run': 'off', 'set-up-once': 'warn' },
  ignore: [rule],
  budget: { bytes: 1, count: 1 },
  previews: false,
  keepSnapshots: true,
  outputDir: 'out',
  breakOnAlloc: 1,
  breakOnLeak: true,
  waitForDebugger: true,
  reports: { error: { destinations: ['file', 'debug', 'prompt'], file: 2 } },
  trace: { db: trace },
};

leaktight.configure(options);
leaktight.allowLeaks('r', filter);
leaktight.skipReplay('r');
await leaktight.expectNoLeaks(() => 1, options);

await using checker: leaktight.LeakChecker = leaktight.leakChecker(options);
const watched: { id: number } = checker.watch({ id: 1 }, 'label');
const [finding] = checker.check() as [Finding];
const place: [Frame[], HolderPath | undefined, Level] = [finding.stack, finding.path, finding.level];
new leaktight.LeakChecker(options).discard();
checker.dispose();
await checker.asyncDispose();

const state: HeapState = leaktight.checkpoint();
const difference: StateDifference = leaktight.diff(state, state);
const classes: ClassCount[] = [...state.classes, ...difference.born, ...difference.freed];

const allocHook: AllocHook = ({ op, size, requestNumber }: AllocEvent) => op === 'free' || size < requestNumber;
const previous: AllocHook | null = leaktight.setAllocHook(allocHook);
const sweep: SweepOptions = { kinds: ['buffer', 'fd'] satisfies AllocKind[], maxRuns: 1, maxMs: 1, timeoutMs: 1 };
const swept: SweepResult = await leaktight.sweepAllocFailures(() => 1, sweep);
const failure: Error = new leaktight.SweepError('message');

const reportHook: ReportHook = (report: Report) => (report.package === report.finding?.id ? 'handled' : 'break');
using handle: ReportHookHandle = leaktight.addReportHook(reportHook);
const destinations: Destination[] = leaktight.setReportMode('warn', ['debug']);
const target: ReportTarget = leaktight.setReportFile('warn', 1);
using tracer: Tracer = leaktight.createTracer('db', trace);
const channel: TraceChannel = tracer.category('slow');
channel.printBare('%o', watched, place, classes, previous, swept, failure, handle, destinations, target);
leaktight.report('assert', '%s', difference.dump);

const environments: EnvironmentClass[] = [
  withLeakCheck(Environment),
  TestEnvironment,
  DomEnvironment,
  NamedDomEnvironment,
];

channel.print(environments);
expect.extend({ ...defaultMatchers, ...matchers });
await (expect(() => 1).not satisfies LeakMatchers).toLeak(options);
test('a', ({ leakChecker }) => leakChecker.watch({}));
base.extend<LeakFixtures>(leakFixtures(options));
