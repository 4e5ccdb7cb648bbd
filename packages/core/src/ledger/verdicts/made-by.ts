import type { Facts, MadeBy, Verdict } from './facts.ts';

/** `stack` says who owns each frame, innermost first, as `whoseCode` gives it. */
export function madeBy([innermost, ...callers]: string[]): MadeBy {
  if (innermost === 'test') return callers.includes('project') ? 'test-double' : 'test-code';
  return innermost === 'project' || innermost === 'test-tool' ? innermost : 'dependency';
}

const WITHIN_THE_TEST = new Set(['listener', 'node', 'observer', 'object-url', 'port']);

function isForItself({ kind, madeBy, timeoutMs }: Facts): boolean {
  if (madeBy === 'test-tool') return kind === 'timer' || WITHIN_THE_TEST.has(kind);
  // A double's listeners and intervals still count: the emitter is a real one, and an interval never ends.
  return madeBy === 'test-double' && (timeoutMs !== undefined || kind === 'node');
}

/** What a test tool or a double made for itself would not be there in production, so it is a warning at most. */
export function byItsMaker(facts: Facts, verdict: Verdict): Verdict {
  if (verdict.evidence === 'set-up-once') return verdict;
  if (isForItself(facts)) return { ...verdict, uncertain: true, keptBy: facts.madeBy as Verdict['keptBy'] };
  return facts.kind === 'node' && facts.madeBy === 'test-code' ? { ...verdict, keptBy: 'test-code' } : verdict;
}
