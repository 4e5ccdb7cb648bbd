import type { RawFrame } from '@leaktight/model';
import type { KeySample } from '@leaktight/rule';
import { CollectionWatch, type Holder, isSet, type Mark, pad, valueOfMark } from '@leaktight/watch';
import type { HolderHistory, TaskIndex } from '../../protocol.ts';
import { callerLines, parseFrames, placeOf } from '../stack.ts';
import { classNameOf } from './targets.ts';

/** Node has the last word on whose a script is. This only spares the page from following the runner's own lists. */
const RUNNER = /\/__vitest\w*\/|\/node_modules\/(vitest|vite|@vitest)\/|\/deps\/(vitest|@vitest)[._]|\/@vite\//;

function whose({ url }: RawFrame): 'ignored' | 'project' | 'other' {
  if (RUNNER.test(url)) return 'ignored';
  return url.includes('/node_modules/') ? 'other' : 'project';
}

/** Stands for a statement of the checker's own, or of code that no server sent. */
const NOT_THE_TESTS: RawFrame = { functionName: '', url: '/__vitest__/', line: 0, column: 0 };

function captureStack(below: (...args: never[]) => unknown, skipped: number, depth: number): RawFrame[] {
  const lines = callerLines(below, skipped, depth);
  return parseFrames(lines.slice(0, 1)).length === 0 ? [NOT_THE_TESTS] : parseFrames(lines);
}

const isClass = (value: object | undefined): boolean =>
  value !== undefined && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;

const sampleOf = (mark: Mark): KeySample => {
  // A program has only so many classes, but each subscriber is a new function.
  if ('ref' in mark) return { type: mark.type === 'function' && isClass(mark.ref.deref()) ? 'function' : 'object' };
  const { primitive } = mark;
  if (typeof primitive === 'string') return primitive.slice(0, 200);
  return typeof primitive === 'number' ? primitive : { type: 'other' };
};

function entryOf(value: unknown): HolderHistory['entry'] {
  if (typeof value === 'function') return { className: 'Function', name: value.name || undefined };
  return { className: typeof value === 'object' && value !== null ? classNameOf(value) : typeof value };
}

type PageHolder = Holder<TaskIndex, RawFrame>;

/** The arrays, maps and sets that runs add to, as plain data. */
export class Collections {
  readonly watch = new CollectionWatch<TaskIndex, RawFrame>({ realm: globalThis, captureStack, whose, placeOf });
  readonly #numbered: PageHolder[] = [];
  /** Read once, because replays may remove what the real runs left. */
  readonly #leftByRealRuns = new Map<PageHolder, Map<TaskIndex, number>>();
  #unpad: (() => void) | undefined;

  historiesOf(test: TaskIndex, replays: number): HolderHistory[] {
    return this.watch.holdersOf(test).flatMap((holder) => this.#historyOf(holder, test, replays) ?? []);
  }

  pad(number: number, count: number): boolean {
    this.#unpad?.();
    const collection = this.#numbered[number]?.readable;
    this.#unpad = collection && count > 0 ? pad(collection, count) : undefined;
    return this.#unpad !== undefined;
  }

  #historyOf(holder: PageHolder, test: TaskIndex, replays: number): HolderHistory | undefined {
    const collection = holder.readable;
    const frames = holder.stacks.get(test) ?? [...holder.stacks.values()][0];
    if (!collection || !frames) return undefined;
    const realRun = this.#realRunOf(holder, test);
    const own = holder.changes.filter((change) => change.test === test);
    const changes = own.filter(({ run }) => !run.isReal);
    // The run before the first replay is a real one, which ended with its component still mounted.
    const gains = changes
      .map(({ before, after }, at) => after - Math.max(before, changes[at - 1]?.after ?? 0))
      .filter((gain) => gain > 0);
    if (!realRun?.left && gains.length < 2) return undefined;
    if (!this.#numbered.includes(holder)) this.#numbered.push(holder);
    const marks = own.flatMap((change) => change.marks);
    const type = Array.isArray(collection) ? 'Array' : isSet(collection) ? 'Set' : 'Map';
    const valueFor = (mark: Mark): unknown =>
      type === 'Map' ? Map.prototype.get.call(collection, valueOfMark(mark)) : valueOfMark(mark);
    const values = marks.map(valueFor);
    return {
      holder: this.#numbered.indexOf(holder),
      test,
      type,
      frames,
      entry: entryOf(values.findLast((value) => value !== undefined)),
      keys: type === 'Array' ? undefined : marks.map(sampleOf),
      gainsObjects: areNewObjects(values) || areNewObjects(marks.map(valueOfMark)),
      realRun,
      replays,
      grew: gains.length,
      perRun: gains.at(-1) ?? 0,
      size: holder.size(),
    };
  }

  #realRunOf(holder: PageHolder, test: TaskIndex): HolderHistory['realRun'] {
    const byTest = this.#leftByRealRuns.get(holder) ?? holder.leftByRealRuns();
    this.#leftByRealRuns.set(holder, byTest);
    const left = byTest.get(test);
    if (left === undefined) return undefined;
    const counts = [...byTest.values()].filter((count) => count > 0);
    const [first] = holder.changes;
    return {
      left,
      tests: counts.length,
      entries: counts.reduce((sum, count) => sum + count, 0),
      isOlderThanTest: first !== undefined && (first.test !== test || first.before > 0),
    };
  }
}

/** Numbers keep nothing alive, and nor does one object that is added again and again. */
function areNewObjects(values: unknown[]): boolean {
  const kept = values.filter((value) => Object(value) === value || typeof value === 'string');
  return kept.length > 0 && (kept.length === 1 || new Set(kept).size > 1);
}
