import { idOf, knownIdOf } from './attachment.ts';
import { currentEpoch } from './epoch.ts';
import { type CallerRule, findMaker, type Maker } from './maker.ts';
import type { AnyFunction } from './patch.ts';

// Capturing a stack costs as much as setting fifty timers. So once a test has made the same call
// many times (a hot loop), further calls reuse the last stack. A call with a different callback,
// delay, emitter or event still gets its own.

/** One call of a patched function that takes a callback. */
export interface CallbackCall {
  entry: AnyFunction;
  callback: unknown;
  /** The id of a listener's source. */
  source: number;
  /** A timer's delay, or a listener's event. */
  detail: unknown;
}

interface Loop extends Omit<CallbackCall, 'callback'> {
  text: string;
  calls: number;
  /** The id of the callback, for as long as every call has passed the very same one. */
  onlyCallback: number | undefined;
  maker: Maker | undefined;
}

const CALLS_BEFORE_REUSE = 200;
const MOST_TEXTS = 500;
/** A loop may use a new delay or event each time. After this many variants, the rest count as one loop. */
const MOST_VARIANTS = 32;
const textOf = Function.prototype.toString;

/** By the source text of their callback. */
const loops = new Map<string, Loop[]>();
/** The same loops, by the id of their first callback. Finding one here saves reading the callback's source text. */
const loopsByCallback = new Map<number | undefined, Loop>();
let latest: Loop | undefined;
let epoch = 0;
let callsInEpoch = 0;

export function forgetHotLoops(): void {
  loops.clear();
  loopsByCallback.clear();
  latest = undefined;
  callsInEpoch = 0;
}

function isSameCall(loop: Loop, { entry, source, detail }: CallbackCall): boolean {
  return loop.entry === entry && loop.source === source && loop.detail === detail;
}

function newLoop({ entry, callback, source, detail }: CallbackCall, text: string): Loop {
  const onlyCallback = typeof callback === 'function' ? idOf(callback) : undefined;
  return { entry, source, detail, text, calls: 0, onlyCallback, maker: undefined };
}

function loopWithText(call: CallbackCall, text: string): Loop {
  const variants = loops.get(text) ?? [];
  const overflow = variants[MOST_VARIANTS];
  const known = variants.find((loop) => isSameCall(loop, call)) ?? (overflow?.entry === call.entry && overflow);
  if (known) return known;
  const loop = newLoop(call, text);
  if (!overflow) variants.push(loop);
  if (loops.size < MOST_TEXTS) loops.set(text, variants);
  return loop;
}

function loopOf(call: CallbackCall): Loop {
  const { callback } = call;
  const id = knownIdOf(callback as object);
  const known = id === undefined ? undefined : loopsByCallback.get(id);
  if (known && known.onlyCallback === id && isSameCall(known, call)) return known;
  const text = typeof callback === 'function' ? textOf.call(callback) : '';
  const loop = latest?.text === text && isSameCall(latest, call) ? latest : loopWithText(call, text);
  if (loop.onlyCallback === undefined) return loop;
  if (loop.calls > 0 && loop.onlyCallback !== id) {
    // After many calls with one function, a different function with the same text is taken to be
    // another statement.
    if (loop.calls > CALLS_BEFORE_REUSE) Object.assign(loop, newLoop(call, text));
    else loop.onlyCallback = undefined;
  }
  if (loopsByCallback.size < MOST_TEXTS) loopsByCallback.set(loop.onlyCallback, loop);
  return loop;
}

/** Like `findMaker`, but in a hot loop it returns an earlier call's answer, marked as `reused`. */
export function findMakerCheaply(call: CallbackCall, rule: CallerRule): Maker | undefined {
  if (epoch !== currentEpoch()) {
    epoch = currentEpoch();
    if (latest) forgetHotLoops();
    callsInEpoch = 0;
  }
  if (++callsInEpoch <= CALLS_BEFORE_REUSE) return findMaker(call.entry, rule);
  const loop = loopOf(call);
  latest = loop;
  // Callbacks with the same text can come from different code, so an answer of "not the user's
  // call" is never reused.
  if (++loop.calls > CALLS_BEFORE_REUSE && loop.maker) return loop.maker;
  const maker = findMaker(call.entry, rule);
  loop.maker = maker && { ...maker, reused: true };
  return maker;
}
