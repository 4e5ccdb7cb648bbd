import { anyKnown, whoseCode } from '@leaktight/known';

/**
 * Whose statement keeps a thing. `own-records` is the runner or a known library working for itself, and `code` is the
 * code under test or a dependency. `unknown` leaves the question to a snapshot.
 */
export type KeeperKind = 'own-records' | 'unknown' | 'test-tool' | 'test-double' | 'test-code' | 'code';

const isRelay = anyKnown(({ relays }) => relays);

/** `frames` is the keeping statement, then its callers. */
export function keeperKindOf(frames: { url: string }[]): KeeperKind {
  const [statement, ...callers] = frames;
  if (!statement) return 'unknown';
  const { whose, library } = whoseCode(statement.url);
  if (whose === 'runner' || library?.keepsForItself) return 'own-records';
  if (whose === 'node') return 'unknown';
  if (whose === 'test-tool') return 'test-tool';
  const above = callers.filter(({ url }) => !isRelay(url)).map(({ url }) => whoseCode(url).whose);
  const firstOther = above.find((one) => one !== whose && one !== 'node');
  if (whose === 'test') return above.includes('project') || firstOther === 'dependency' ? 'test-double' : 'test-code';
  // A library that only the runner called, such as a compiler, works for the runner.
  return whose === 'dependency' && firstOther === 'runner' ? 'unknown' : 'code';
}
