import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** By title, why each test of the project's stored runs was not replayed: `{ reason, detail, setting }`. */
export function reasonsIn(project) {
  const runs = project.path('.leaktight/runs');
  const journals = readdirSync(runs, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  const entries = journals.flatMap((name) => readFileSync(join(runs, name), 'utf8').trim().split('\n').map(JSON.parse));
  const notReplayed = entries.filter(({ type, why }) => type === 'unchecked' || why);
  return Object.fromEntries(notReplayed.map((entry) => [entry.subject.names.at(-1), entry.why ?? entry]));
}
