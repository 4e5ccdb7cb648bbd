// Every use of Jest's private API is in this file. `openInternals` checks it all before anything relies on it.
import type { Circus } from '@jest/types';
import { sayRunnerChanged } from '@leaktight/core';
import type { JestFile } from './jest-file.ts';

export class UnsupportedJestError extends Error {
  override readonly name = 'UnsupportedJestError';
}

/** One mock's records. Each field that is an array has one entry for each call. */
export interface MockCalls {
  calls: unknown[];
}

export interface MockBehaviour {
  mockImpl: unknown;
}

export interface MockTables {
  calls: WeakMap<object, MockCalls>;
  behaviours: WeakMap<object, MockBehaviour>;
}

export interface Mocks {
  /** The tables in use. `clearAllMocks` and `resetAllMocks` replace them. */
  readonly tables: MockTables;
  /** The functions that `restoreAllMocks` calls. */
  restorers(): Set<unknown>;
  /** Each listener is called just before Jest looks a mock up in that table. */
  onLookup(listeners: Record<keyof MockTables, (mock: object) => void>): void;
}

export interface SnapshotStandIn {
  state: object;
  /** Starts a run. With no counters, every snapshot passes. */
  begin(counters: ReadonlyMap<string, number> | undefined): void;
}

export interface MatcherRegistry {
  matchers: Record<string, unknown>;
}

export interface Internals {
  /** The matchers that `expect` reads on every call. They are used only to make replays faster. */
  matcherRegistry(): MatcherRegistry | undefined;
  mocks: Mocks;
  timerKind(): 'real' | 'modern' | 'legacy';
  /** How many snapshots have been taken so far under each name. */
  snapshotCounters(): ReadonlyMap<string, number>;
  /** A snapshot state that compares with what the real run stored, and changes nothing. */
  snapshotStandIn(): SnapshotStandIn;
  /** Returns the function that unmutes. */
  muteConsole(): () => void;
  /** Jest 30 refuses `require` and fake timers between tests. */
  enterTestCode(): void;
  /** Jest 30 keeps each replaced global until teardown. Returns a function that drops those kept since this call. */
  markReplacedGlobals(): () => void;
  /** Puts `intercept` in front of the handler that streams results to reporters, if there is one. */
  interceptResults(intercept: (event: Circus.Event, send: (event: Circus.Event) => void) => void): void;
  /** Unhandled rejections that Jest 30 has seen and will report at teardown. */
  pendingRejections(): Map<unknown, unknown> | undefined;
  /** Call at the first event after `setup`. */
  initialized(): void;
}

interface Mocker {
  _mockState: MockTables['calls'];
  _mockConfigRegistry: MockTables['behaviours'];
  _spyState: Set<unknown>;
  _ensureMockState(mock: object): MockCalls;
  _ensureMockConfig(mock: object): MockBehaviour;
}

interface SnapshotState {
  _counters: Map<string, number>;
  _snapshotData: object;
  _updateSnapshot: string;
  match(options: { isInline: boolean; inlineSnapshot?: string }): object;
}

type Handler = (event: object, state: Circus.State) => unknown;

function need(object: unknown, owner: string, fields: string[]): void {
  const missing = fields.find((field) => Object(object)[field] === undefined);
  if (missing) throw new UnsupportedJestError(`this version of Jest has no ${owner}.${missing}`);
}

export function openInternals(file: JestFile, setup: Circus.Event, state: Circus.State): Internals {
  const { environment } = file;
  need(setup, 'setup event', ['runtimeGlobals']);
  need(state, 'state', ['rootDescribeBlock', 'testTimeout', 'unhandledErrors']);
  need(state.rootDescribeBlock, 'describeBlock', ['children', 'hooks']);
  need(environment.moduleMocker, 'moduleMocker', [
    '_mockState',
    '_mockConfigRegistry',
    '_spyState',
    '_ensureMockState',
    '_ensureMockConfig',
  ]);
  need(file.console, 'console', ['_log']);
  for (const timers of [environment.fakeTimers, environment.fakeTimersModern]) {
    if (timers) need(timers, 'fakeTimers', ['_fakingTime']);
  }
  const { expect } = (setup as Circus.Event & { name: 'setup' }).runtimeGlobals as unknown as {
    expect: { getState(): { snapshotState?: SnapshotState } };
  };
  need(expect, 'expect', ['getState', 'setState', 'extend', 'extractExpectedAssertionsErrors']);
  const snapshots = (): SnapshotState => expect.getState().snapshotState as SnapshotState;
  const isFaking = (timers: unknown): boolean => Object(timers)._fakingTime === true;
  const handlers = findHandlers(environment.global);
  const indexOfHandler = (word: string): number => handlers.list().findIndex((each) => String(each).includes(word));

  return {
    matcherRegistry: () => Object(environment.global)[Symbol.for('$$jest-matchers-object')],
    mocks: openMocks(environment.moduleMocker as unknown as Mocker),
    timerKind: () =>
      isFaking(environment.fakeTimersModern) ? 'modern' : isFaking(environment.fakeTimers) ? 'legacy' : 'real',
    snapshotCounters: () => snapshots()._counters,
    snapshotStandIn: () => standInFor(snapshots()),
    muteConsole: () => mute(file.console),
    enterTestCode() {
      void handlers.list()[indexOfHandler('enterTestCode')]?.({ name: 'hook_start' }, state);
    },
    markReplacedGlobals() {
      const kept: unknown[] = Object(environment)._globalProxy?.leftovers ?? [];
      const { length } = kept;
      return () => {
        kept.length = length;
      };
    },
    interceptResults(intercept) {
      const index = indexOfHandler('test-case-result');
      const handler = handlers.list()[index];
      if (!handler) return;
      const send = (event: Circus.Event): void => void handler(event, state);
      handlers.list()[index] = (event) => intercept(event as Circus.Event, send);
    },
    pendingRejections: () => Object(state).unhandledRejectionErrorByPromise,
    initialized() {
      handlers.stopLooking();
      need(snapshots(), 'snapshotState', ['_counters', '_snapshotData', '_updateSnapshot', 'match']);
      sayWhatIsMissing(file, state, handlers.list().length > 0, indexOfHandler('enterTestCode') >= 0);
    },
  };
}

/** Reports the optional parts of Jest that are missing. The check goes on without them. */
function sayWhatIsMissing(
  { environment }: JestFile,
  state: Circus.State,
  hasHandlers: boolean,
  canEnter: boolean,
): void {
  const realm = Object(environment.global);
  const isJest30 = Symbol.for('EVENT_HANDLERS') in realm;
  const proxy = Object(environment)._globalProxy;
  const checks: [isMissing: boolean, missing: string, consequence: string][] = [
    [!hasHandlers, 'the list of event handlers', 'a reporter may be told that a test passed before a leak fails it'],
    [isJest30 && !canEnter, 'the handler that enters test code', 'replays that load a module or fake timers fail'],
    [
      isJest30 && !Object(state).unhandledRejectionErrorByPromise,
      'the list of unhandled rejections',
      'a rejection in a replay may fail the file',
    ],
    [proxy && !proxy.leftovers, 'the list of replaced globals', 'a global that a test replaces may look like a leak'],
    [!realm[Symbol.for('$$jest-matchers-object')]?.matchers, 'the list of matchers', 'replays are slower'],
  ];
  for (const [isMissing, ...change] of checks) if (isMissing) sayRunnerChanged('Jest', ...change);
}

/** Jest 30 publishes its list of event handlers. Jest 29 shows it only by pushing onto it, just after `setup`. */
function findHandlers(realm: typeof globalThis): { list(): Handler[]; stopLooking(): void } {
  let list: Handler[] | undefined = Reflect.get(realm, Symbol.for('EVENT_HANDLERS'));
  const arrays = realm.Array.prototype;
  const { push } = arrays;
  function watchedPush(this: unknown[], ...items: unknown[]): number {
    if (typeof items[0] === 'function' && Object(this[0]).name === 'eventHandler') {
      list = this as Handler[];
      stopLooking();
    }
    return Reflect.apply(push, this, items);
  }
  function stopLooking(): void {
    if (arrays.push === watchedPush) arrays.push = push;
  }
  if (!list) arrays.push = watchedPush;
  return { list: () => list ?? [], stopLooking };
}

function openMocks(mocker: Mocker): Mocks {
  return {
    tables: {
      get calls() {
        return mocker._mockState;
      },
      set calls(table) {
        mocker._mockState = table;
      },
      get behaviours() {
        return mocker._mockConfigRegistry;
      },
      set behaviours(table) {
        mocker._mockConfigRegistry = table;
      },
    },
    restorers: () => mocker._spyState,
    onLookup(listeners) {
      const { _ensureMockState, _ensureMockConfig } = mocker;
      mocker._ensureMockState = (mock) => {
        listeners.calls(mock);
        return _ensureMockState.call(mocker, mock);
      };
      mocker._ensureMockConfig = (mock) => {
        listeners.behaviours(mock);
        return _ensureMockConfig.call(mocker, mock);
      };
    },
  };
}

function standInFor(real: SnapshotState): SnapshotStandIn {
  let compares = false;
  const state: SnapshotState = Object.assign(Object.create(Object.getPrototypeOf(real)), real, {
    _updateSnapshot: 'none',
    _snapshotData: { ...real._snapshotData },
    _uncheckedKeys: new Set(),
    _inlineSnapshots: [],
    _attemptRecordsByTest: new WeakMap(),
    match(options: Parameters<SnapshotState['match']>[0]): object {
      // An inline snapshot that the real run wrote is not in the loaded code.
      const rewritten = options.isInline && (options.inlineSnapshot === undefined || real._updateSnapshot === 'all');
      return compares && !rewritten ? real.match.call(state, options) : { pass: true };
    },
  });
  return {
    state,
    begin(counters) {
      compares = counters !== undefined;
      state._counters = new Map(counters);
    },
  };
}

function mute(console: object): () => void {
  const before = Object.getOwnPropertyDescriptors(console);
  const silent = { _log() {}, _logError() {}, _counters: {}, _timers: {}, _groupDepth: 0 };
  Object.assign(console, silent);
  return () => {
    for (const name of Object.keys(silent)) {
      const descriptor = before[name];
      if (descriptor) Object.defineProperty(console, name, descriptor);
      else Reflect.deleteProperty(console, name);
    }
  };
}
