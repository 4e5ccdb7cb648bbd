import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function storedEntries(outputDir) {
  const paths = existsSync(outputDir) ? readdirSync(outputDir, { recursive: true }) : [];
  return paths
    .filter((path) => path.endsWith('.jsonl'))
    .flatMap((path) => readFileSync(join(outputDir, path), 'utf8').trim().split('\n'))
    .map((line) => JSON.parse(line));
}

/** How much checking a run did, from its trace and its stored findings. */
export function workDone(output, outputDir) {
  const entries = storedEntries(outputDir);
  if (entries.length === 0) throw new Error('leaktight stored no results, so it did not run');
  const fault = entries.find(({ type }) => type === 'checker-failed');
  if (fault) throw new Error(fault.message);
  const tests = entries.filter(({ subject }) => subject?.scope === 'test');
  return {
    replays: sum(Array.from(output.matchAll(/\] in all: (\d+) replays/g), (match) => Number(match[1]))),
    snapshots: output.match(/\] snapshot (taken|discarded)/g)?.length ?? 0,
    unchecked: tests.filter(({ type, heap }) => type === 'unchecked' || (type === 'checked' && !heap)).length,
    notReplayed: tests.filter(({ judgedBy }) => judgedBy === 'real-run').length,
    remembered: tests.filter(({ remembered }) => remembered).length,
  };
}
