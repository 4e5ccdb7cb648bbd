import type { Candidate } from '../../replay/candidate.ts';
import { traceReplay } from '../trace.ts';
import type { RoundsResult } from './sampled-rounds.ts';

export function traceRounds(
  step: string,
  { members, interval }: { members: Candidate[]; interval: number },
  { suspects }: RoundsResult,
  ms: number,
): void {
  traceReplay('%s: %d tests at interval %d in %d ms', step, members.length, interval, Math.round(ms));
  for (const { candidate, rounds } of suspects) {
    const site = rounds.at(-1)?.[0]?.site ?? 'a growing collection';
    const sizes = rounds.map((round) => `${round.reduce((bytes, { size }) => bytes + size, 0)}/${round.length}`);
    traceReplay('%s: "%s" left bytes/objects %s, from %s', step, candidate.test.name, sizes.join(' '), site);
  }
}
