import type { Use } from '@leaktight/guard';

/** A path and how it was used, as one string. For a file that was read, it is just the path. */
export type Input = string;

type SeenUse = Exclude<Use, 'unseen'>;

/** No path can contain this character. */
const SEPARATOR = '\0';

export const inputOf = (path: string, use: SeenUse): Input => (use === 'read' ? path : path + SEPARATOR + use);

export function partsOf(input: Input): { path: string; use: SeenUse } {
  const [path = '', use = 'read'] = input.split(SEPARATOR);
  return { path, use: use as SeenUse };
}
