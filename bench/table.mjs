function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function describeTarget({ target, unit = 'x' }) {
  if (!target) return '';
  if (target.under !== undefined) return `under ${target.under}${unit}`;
  const memory = target.memoryAtMost ? `, memory ${target.memoryAtMost}x` : '';
  return `at most ${Number(target.atMost.toFixed(2))}${unit}${memory}`;
}

function isMet({ under, atMost, memoryAtMost }, value, memory) {
  if (under !== undefined) return value < under;
  return value <= atMost && (memoryAtMost === undefined || memory === undefined || memory <= memoryAtMost);
}

/** Sums up a row's rounds. One round that went wrong voids the row, as its median would hide that. */
export function judge(row, rounds) {
  const { name, what, unit = 'x' } = row;
  const described = { name, what, unit, target: describeTarget(row) };
  const broken = rounds.find(({ error }) => error);
  if (broken) return { ...described, verdict: 'error', notes: [broken.error] };

  const values = rounds.map(({ value }) => value);
  const value = median(values);
  const memory = rounds.every((round) => round.memory) ? median(rounds.map((round) => round.memory)) : undefined;
  const middleRound = rounds.toSorted((a, b) => a.value - b.value)[(rounds.length - 1) >> 1];
  const verdict = row.target && (isMet(row.target, value, memory) ? 'met' : 'missed');
  const notes = [...new Set(rounds.flatMap(({ caveat }) => caveat || []))];
  return { ...described, value, values, memory, work: middleRound.work, detail: middleRound.detail, verdict, notes };
}

const HEAD = [
  'Row',
  'Median',
  'Range',
  'Peak memory',
  'Replays',
  'Snapshots',
  'Not replayed',
  'Unchecked',
  'Target',
  'Verdict',
  'Middle round',
];

function cellsOf({ name, unit, value, values = [], memory, work, detail = '', target, verdict = '' }) {
  return [
    name,
    value === undefined ? '' : `${value.toFixed(2)}${unit}`,
    values.length > 1 ? `${Math.min(...values).toFixed(2)} to ${Math.max(...values).toFixed(2)}` : '',
    memory === undefined ? '' : `${memory.toFixed(2)}x`,
    ...[work?.replays, work?.snapshots, work?.notReplayed, work?.unchecked].map((count) => String(count ?? '')),
    target,
    verdict,
    detail,
  ];
}

/** One row on one line, for while the others are still being measured. */
export function renderRow(result) {
  const [name, ...cells] = cellsOf(result);
  const figures = cells.flatMap((cell, column) => (cell ? `${HEAD[column + 1].toLowerCase()} ${cell}` : []));
  return [`${name}: ${figures.join('; ')}`, ...result.notes].join('\n  ');
}

/** Markdown that also lines up in a terminal. */
export function renderTable(results) {
  const body = results.map(cellsOf);
  const widths = HEAD.map((title, column) => Math.max(title.length, ...body.map((cells) => cells[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const legend = results.flatMap(({ name, what, notes }) => [
    `- ${name}: ${what}`,
    ...notes.map((note) => `  - ${note}`),
  ]);
  return [line(HEAD), line(widths.map((width) => '-'.repeat(width))), ...body.map(line), '', ...legend].join('\n');
}
