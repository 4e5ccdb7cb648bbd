import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The files of one folder under test/cases, as a `Project` takes them. */
export function casesIn(name) {
  const folder = fileURLToPath(new URL(`../cases/${name}`, import.meta.url));
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

/** The JSON report of the project's last run. */
export async function reportOf(project) {
  return JSON.parse((await project.cli(['report', '--format', 'json'])).stdout);
}

/** `holder: evidence` for each of a report's leaks or undecided holders, sorted. */
export const holdersIn = (leaks) =>
  leaks.map(({ finding }) => `${finding.path?.links.at(-1).name}: ${finding.evidence}`).sort();
