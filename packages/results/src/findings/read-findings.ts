import { join, resolve } from 'node:path';
import { ConfigError, errorMessage } from '@leaktight/options';
import { readJournal } from './read-journal.ts';
import { REPLACED } from './replace-results.ts';
import { FINDINGS_FILE, markName, namesIn, RUNS_FOLDER, runNamed, withStandIn } from './run-folder.ts';
import type { FileResults, RunResults, StoredRule } from './run-results.ts';

const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);

function listed(folder: string): string[] {
  try {
    return namesIn(folder);
  } catch (cause) {
    throw new ConfigError(`${folder}: the folder cannot be read (${errorMessage(cause)}).`, { cause });
  }
}

export function journalsIn(output: string): string[] {
  const files = withStandIn(output).flatMap((folder) => {
    const runs = join(folder, RUNS_FOLDER);
    return listed(runs)
      .filter((run) => runNamed(run) !== undefined)
      .flatMap((run) => listed(join(runs, run)).map((name) => ({ run, name, path: join(runs, run, name) })));
  });
  const names = new Set(files.map(({ name }) => name));
  return files
    .filter(({ run, name }) => FINDINGS_FILE.test(name) && !names.has(markName(REPLACED, run, name)))
    .map(({ path }) => path);
}

function unusedRules(files: FileResults[]): StoredRule[] {
  const uses = files.flatMap((file) => file.rules);
  const rules = new Map(uses.map(({ rule }) => [JSON.stringify(rule), rule]));
  for (const { rule, matched } of uses) if (matched) rules.delete(JSON.stringify(rule));
  return [...rules.values()];
}

function missingShards(files: FileResults[]): string[] {
  const shards = files.flatMap((file) => file.shard ?? []);
  return [...new Set(shards.map((shard) => shard.count))].flatMap((count) => {
    const present = new Set(shards.filter((shard) => shard.count === count).map((shard) => shard.index));
    return present.size < count ? [`There are results for only ${present.size} of ${count} shards.`] : [];
  });
}

/**
 * Merges output folders, such as those of several shards. Where one folder has a file twice, the later wins.
 * A folder that does not exist holds no results. Throws `ConfigError` for a newer format.
 */
export function readFindings(folders: string[]): RunResults {
  const problems: string[] = [];
  const files = [...new Set(folders.map((folder) => resolve(folder)))].flatMap((folder) => {
    const read = journalsIn(folder).flatMap((path) => readJournal(path, problems) ?? []);
    read.sort((a, b) => a.startedAt - b.startedAt);
    const keyOf = ({ runner, project, file }: FileResults, index: number): string =>
      JSON.stringify([runner, project, file || index]);
    return [...new Map(read.map((results, index) => [keyOf(results, index), results])).values()];
  });
  files.sort((a, b) => byText(a.file, b.file) || byText(a.project ?? '', b.project ?? ''));
  return { files, unusedRules: unusedRules(files), problems: [...problems, ...missingShards(files)] };
}
