/** The two sides of a comparison, as one run left them. */
export type Reading = [left: number, right: number];

/** Entries of different sizes move a gauge unevenly. Numbers that close in by chance do so far less evenly. */
const MOST_UNEVEN = 5;

/** In how many more runs the two sides will meet, if they close in steadily. */
export function runsUntilMeeting(readings: Reading[]): number | undefined {
  const gaps = readings.map(([left, right]) => left - right);
  const [first, last] = [gaps[0] ?? Number.NaN, gaps.at(-1) ?? Number.NaN];
  if (gaps.length < 3 || !gaps.every(Number.isFinite) || first * last < 0) return undefined;
  const steps = gaps.slice(1).map((gap, index) => Math.abs(gaps[index] as number) - Math.abs(gap));
  const moves = steps.filter((step) => step !== 0);
  if (moves.length < steps.length - 1 || moves.length < 2 || Math.min(...moves) <= 0) return undefined;
  if (Math.max(...moves) > MOST_UNEVEN * Math.min(...moves)) return undefined;
  return Math.ceil(Math.abs(last) / (moves.reduce((sum, move) => sum + move) / moves.length));
}
