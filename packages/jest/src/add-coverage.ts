import type { Profiler } from 'node:inspector';

type Range = Profiler.CoverageRange;

function unite<T>(first: T[], second: T[], keyOf: (item: T) => string, add: (a: T, b: T) => T): T[] {
  const united = new Map(first.map((item) => [keyOf(item), item]));
  for (const item of second) {
    const earlier = united.get(keyOf(item));
    united.set(keyOf(item), earlier ? add(earlier, item) : item);
  }
  return [...united.values()];
}

const span = (range: Range | undefined): string => `${range?.startOffset}-${range?.endOffset}`;

const outerFirst = (a: Range | undefined, b: Range | undefined): number =>
  a && b ? a.startOffset - b.startOffset || b.endOffset - a.endOffset : 0;

/** Ranges come outermost first, so the last one around `inner` holds its count. */
const countAt = (ranges: Range[], inner: Range): number =>
  ranges.findLast((range) => range.startOffset <= inner.startOffset && inner.endOffset <= range.endOffset)?.count ?? 0;

function addRanges(first: Range[], second: Range[]): Range[] {
  const sums: Range[] = [];
  for (const range of unite(first, second, span, (a) => a).sort(outerFirst)) {
    const count = countAt(first, range) + countAt(second, range);
    // Like V8, leave out a block that ran as often as the block around it.
    if (sums.length === 0 || count !== countAt(sums, range)) sums.push({ ...range, count });
  }
  return sums;
}

function addFunctions(a: Profiler.FunctionCoverage, b: Profiler.FunctionCoverage): Profiler.FunctionCoverage {
  return { ...a, isBlockCoverage: a.isBlockCoverage || b.isBlockCoverage, ranges: addRanges(a.ranges, b.ranges) };
}

/** Adds two readings of V8's block coverage, taken one after the other. */
export function addCoverage(
  first: Profiler.ScriptCoverage[],
  second: Profiler.ScriptCoverage[],
): Profiler.ScriptCoverage[] {
  const functionKey = ({ functionName, ranges }: Profiler.FunctionCoverage): string => span(ranges[0]) + functionName;
  return unite(
    first,
    second,
    (script) => script.scriptId,
    (a, b) => ({
      ...a,
      functions: unite(a.functions, b.functions, functionKey, addFunctions).sort((x, y) =>
        outerFirst(x.ranges[0], y.ranges[0]),
      ),
    }),
  );
}
