import type { Growth } from '@leaktight/heap';
import { runningIntervalSources } from '@leaktight/resources';

const REMOVAL = /\bdelete\b|\.(clear|splice|shift|pop|filter)\(|[^=!<>]=\s*(new |\[\]|\{\})|\.length\s*=[^=]/;
const IDENTIFIER = /[\w$]+/g;

/** A cache that an interval empties grows until its time comes, and a check is over long before that. */
export function looksSwept({ path, shape }: Growth): boolean {
  const name = path.links.at(-1)?.name.match(IDENTIFIER)?.at(-1);
  if (name === undefined || shape !== 'collection') return false;
  return runningIntervalSources().some((source) => REMOVAL.test(source) && source.match(IDENTIFIER)?.includes(name));
}
