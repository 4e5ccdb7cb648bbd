import { LEAK_KINDS, type LeakKind, type Level } from '@leaktight/model';
import type { LeakMatch, Levels, Options } from './options.ts';
import type { Shape } from './shape.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

const text: Shape = { type: 'text' };
const flag = (description: string): Shape => ({ type: 'boolean', description });
const choice = (values: string[], description?: string): Shape => ({ type: 'choice', values, description });
const list = (item: Shape, description?: string): Shape => ({ type: 'list', item, description });
const count = (minimum: number, description?: string): Shape => ({ type: 'integer', minimum, description });
const ms = (description: string): Shape => ({ type: 'integer', minimum: 0, maximum: LONGEST_TIMER_MS, description });
const either = (shapes: Shape[], description?: string): Shape => ({ type: 'either', shapes, description });
const oneOrMore = (item: Shape, description: string): Shape => either([item, list(item)], description);
const pattern = (description: string): Shape =>
  oneOrMore(either([text, { type: 'regexp' }]), `${description} * stands for any text.`);
const level = (description: string): Shape => choice(['off', 'warn', 'error', 'assert'], description);

const matchFields: Record<keyof LeakMatch, Shape> = {
  package: pattern('The package that made the leaked thing or holds it.'),
  file: oneOrMore(text, 'Globs for the file that made it, the file that holds it, or the test file.'),
  holder: pattern('The root or a link of the holder path, or the whole path joined by " > ".'),
  kind: oneOrMore(choice(Object.keys(LEAK_KINDS)), 'The kind of leak.'),
  class: pattern('The class of the leaked thing.'),
  name: pattern('The name of the leaked function, global or event, or a watch label.'),
  test: pattern('The name of the test or of a suite around it, or all of them joined by " > ".'),
  maxBytes: count(0, 'The rule holds while its matches total at most this many bytes in one run of a test.'),
  maxCount: count(0, 'The rule holds while its matches total at most this many things in one run of a test.'),
  when: { type: 'function' },
};

export const FILTER_SHAPE: Shape = either([{ type: 'object', fields: matchFields }, { type: 'function' }]);

const rule: Shape = {
  type: 'object',
  fields: { reason: { type: 'text', description: 'Why these leaks are excused.' }, ...matchFields },
  required: ['reason'],
  needsOneOf: Object.keys(matchFields),
};

const levelFields: Record<Exclude<keyof Levels, LeakKind>, Shape> = {
  all: level('Every leak that fails a test by default, unless another key covers it.'),
  'test-code': level("What a test's own code keeps in its own variables. An error by default."),
  untidy: level('The test is at fault: it did not release what it was handed, or keeps it. An error by default.'),
  'every-test': level('Left by each of several tests that were not replayed. An error by default.'),
  'never-removed': level('Left by a test that was not replayed, where no code removes it. A warning by default.'),
  'per-key': level('A map that keeps an entry for each key that its callers supply. A warning by default.'),
  undecided: choice(
    ['off', 'warn'],
    'Grew, and an experiment that could have cleared it was not made. "warn" prints every one.',
  ),
  'every-run': level('Grew with each repeated run. An error by default.'),
  'left-open': level('Still open after all teardown. An error by default.'),
  'fired-late': level('A timer that was due after its test and the grace. An error by default.'),
  'grew-once': level('A collection that grew in a single run. An error by default.'),
  'not-collected': level('A watched object that survived collection. An assert by default.'),
  'set-up-once': choice(['off', 'warn'], 'Made once, and not keeping the process alive. Only globals warn by default.'),
};
const kindLevels = Object.fromEntries(Object.entries(LEAK_KINDS).map(([kind, { about }]) => [kind, level(about)]));

const route: Shape = {
  type: 'object',
  fields: {
    destinations: list(choice(['file', 'debug', 'prompt']), 'Where reports of this level go.'),
    file: either([count(0), text], 'The target of the file destination: "stdout", "stderr", a path or a descriptor.'),
  },
};
const routes: Record<Level, Shape> = { warn: route, error: route, assert: route };

const traceComponent: Shape = {
  type: 'object',
  fields: {
    enabled: flag('Whether the component traces.'),
    file: { type: 'text', description: 'A file to write to in place of the console.' },
    categories: list(text, 'Only these categories are written.'),
  },
};

export const OPTION_FIELDS: Record<keyof Options, Shape> = {
  heap: choice(
    ['replay', 'observe', 'snapshot', 'off'],
    '"replay" watches the real run and reruns passed tests, "observe" judges the real run alone, "snapshot" compares the heap around each test, "off" checks resources only.',
  ),
  repeat: choice(
    ['test', 'body'],
    '"body" also repeats the body of each test on one fixture, and warns of what grows.',
  ),
  engine: choice(['v8', 'memwatch'], 'What compares heaps in snapshot mode and in leakChecker().'),
  strict: flag("Any resource still open after a test's teardown fails it at once."),
  graceMs: ms('How long a closing handle or a pending timer may outlast its test.'),
  replayAt: choice(
    ['after-teardown', 'before-teardown'],
    "Whether tests are rerun after the file's afterAll or before.",
  ),
  noReplay: list(text, 'Globs of test files that are never rerun.'),
  allowReplay: list(text, 'Globs of test files whose reruns may reach outside the process.'),
  remember: flag('Whether a file that is unchanged since an earlier run keeps its heap verdicts.'),
  deferHeap: flag("Whether a scope's heap is judged after its test's teardown, and not when the scope ends."),
  minChecked: {
    type: 'integer',
    minimum: 0,
    maximum: 100,
    description: 'The run fails when fewer than this percentage of its passed tests were checked.',
  },
  maskSecrets: flag('Whether values that look like secrets are masked in every output.'),
  tuneEngine: flag('Whether two V8 flags may be switched while a file runs, which makes replay cheaper.'),
  confirmMs: ms('About how long one file may spend on confirming its leaks.'),
  maxSnapshotMb: count(0, 'Larger JavaScript heaps are not snapshotted.'),
  levels: {
    type: 'object',
    fields: { ...levelFields, ...kindLevels },
    description: 'The level of a leak, by its kind or its evidence. The kind comes first.',
  },
  ignore: list(rule, 'Rules that excuse leaks. Every key of a rule must match.'),
  budget: {
    type: 'object',
    fields: { bytes: count(0, 'Bytes of memory.'), count: count(0, 'Objects and resources.') },
    description: 'What one run of a test may leak without a report.',
  },
  previews: flag('Whether reports show the contents of leaked values.'),
  keepSnapshots: flag("Keeps a leaking file's heap snapshot for Chrome DevTools."),
  outputDir: { type: 'text', description: 'Where findings are written, relative to the project root.' },
  breakOnAlloc: count(1, 'Pauses the debugger at the allocation with this request number.'),
  breakOnLeak: flag('Pauses an attached debugger at each leak.'),
  waitForDebugger: flag('Opens an inspector on loopback and waits, when a break finds no debugger attached.'),
  reports: { type: 'object', fields: routes, description: 'Destinations for each level.' },
  trace: { type: 'record', value: traceComponent, description: 'Tracing, by component name.' },
};

export const OPTIONS_SHAPE: Shape = { type: 'object', fields: OPTION_FIELDS };

export const CONFIG_FILE_SHAPE: Shape = {
  type: 'object',
  fields: {
    $schema: text,
    version: { type: 'integer', minimum: 1, maximum: 1, description: 'The version of this format.' },
    ...OPTION_FIELDS,
  },
};
