import { APPEND, writeText } from '@leaktight/options';
import type { Entry } from './entries.ts';
import { journalsIn } from './read-findings.ts';
import { readJournal } from './read-journal.ts';
import type { FileResults, TooFewChecked } from './run-results.ts';

/**
 * Only the runner's main process knows that a run failed `minChecked`, so it tells `leaktight report` here. The line
 * goes into the findings of the files that fell short, and so lasts until those files run again.
 */
export function recordTooFewChecked(
  output: string,
  tooFew: TooFewChecked,
  fellShort: (results: FileResults) => boolean,
): void {
  const entry: Entry = { type: 'too-few-checked', ...tooFew };
  for (const path of journalsIn(output)) {
    const results = readJournal(path, []);
    if (results && fellShort(results)) writeText(path, `${JSON.stringify(entry)}\n`, APPEND);
  }
}
