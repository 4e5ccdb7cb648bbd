import type { Use } from '@leaktight/guard';

/** A path and what was learnt of it, as one text. A file that was read is just its path. */
export type Input = string;

type SeenUse = Exclude<Use, 'unseen'>;

/** No path can hold it. */
const SEPARATOR = '\0';

export const inputOf = (path: string, use: SeenUse): Input => (use === 'read' ? path : path + SEPARATOR + use);

export function partsOf(input: Input): { path: string; use: SeenUse } {
  const [path = '', use = 'read'] = input.split(SEPARATOR);
  return { path, use: use as SeenUse };
}
