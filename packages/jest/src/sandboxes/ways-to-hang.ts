import type { HeapGraph, SandboxKeeper } from '@leaktight/heap';

type Crossing = SandboxKeeper['crossing'];

interface Way {
  /** What retains the sandbox. It is part of the leak's id. */
  name: string;
  fix: string;
}

const TIMER_FIELD = /^_(onTimeout|onImmediate|timerArgs)$/;
const LONG_TIMEOUT_MS = 60_000;
const AT_THE_END = 'when the file ends, as in an afterAll hook of a set-up file';

/** A snapshot spells a symbol `<symbol name>`. */
export const spelled = (name: string): string => name.replace(/^<symbol (.*)>$/, '[Symbol($1)]');

/** A class goes by its own name, since a module may export it under several. */
function expressionOf(graph: HeapGraph, { root, steps }: Crossing): string {
  const names = steps
    .map(({ name, value }, index) => (steps[index + 1]?.name === 'prototype' && graph.name(value)) || spelled(name))
    .filter((name) => name !== '__proto__');
  const isPublic = /^(node:(?!internal)[a-z][\w/]*|process|globalThis)$/.test(root);
  return [...(isPublic ? [root.replace('node:', '')] : []), ...names].join('.').replaceAll('.[', '[');
}

/** Whether the reference is from a timeout that is due soon, and so ends by itself. */
export function isPassing(graph: HeapGraph, { steps }: Crossing): boolean {
  const timer = steps.findLast(({ name }) => TIMER_FIELD.test(name))?.holder;
  if (timer === undefined) return false;
  const numberIn = (field: string) => Number(graph.name(graph.internal(graph.property(timer, field), 'value')));
  return !(numberIn('_repeat') > 0 || numberIn('_idleTimeout') >= LONG_TIMEOUT_MS);
}

/** Recognises Node's own lists by the names on the path to them, as they are in Node 20 to 26. */
export function wayOf(graph: HeapGraph, crossing: Crossing): Way {
  const { root, steps } = crossing;
  const indexOf = (pattern: RegExp): number => steps.findLastIndex(({ name }) => pattern.test(name));
  const has = (pattern: RegExp): boolean => indexOf(pattern) >= 0;
  const channel = steps[indexOf(/^_(subscribers|stores)$/)];
  if (channel) {
    const name = graph.name(graph.property(channel.holder, 'name'));
    return { name: `the diagnostics channel ${name}`, fix: `unsubscribe() ${AT_THE_END}` };
  }
  const listeners = indexOf(/^(_events|<symbol kEvents>)$/);
  if (listeners >= 0) {
    const source = spelled(steps[listeners - 1]?.name ?? root);
    const event = steps[listeners]?.name === '_events' ? `'${spelled(steps[listeners + 1]?.name ?? '')}' ` : '';
    return { name: `the ${event}listeners of ${source}`, fix: `remove the listener ${AT_THE_END}` };
  }
  if (has(TIMER_FIELD)) {
    return { name: 'a timer', fix: `clear the timer ${AT_THE_END}: unref() does not let go of it` };
  }
  if (has(/^active_hooks$/) || /^node:internal\/(async|promise)_hooks$/.test(root)) {
    return { name: 'an async hook', fix: `disable() the hook ${AT_THE_END}` };
  }
  if (root === 'node:internal/perf/observe' && has(/^kObservers$/)) {
    return { name: 'a PerformanceObserver', fix: `disconnect() the observer ${AT_THE_END}` };
  }
  const name = expressionOf(graph, crossing);
  const isSlot = steps.at(-1)?.value === crossing.value;
  return isSlot
    ? { name, fix: `put the original back ${AT_THE_END}, or leave it alone if an earlier file has replaced it` }
    : { name, fix: `remove the entry ${AT_THE_END}` };
}
