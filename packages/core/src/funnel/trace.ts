import { traceOf } from '@leaktight/report';
import type { RoundsResult } from './sampled-rounds.ts';
import type { Group } from './screen.ts';

export function traceReplay(format: string, ...args: unknown[]): void {
  traceOf('replay').print(format, ...args);
}

export function traceHeap(format: string, ...args: unknown[]): void {
  traceOf('heap').print(format, ...args);
}

export function traceRounds(step: string, { members, interval }: Group, { suspects }: RoundsResult, ms: number): void {
  traceReplay('%s: %d tests at interval %d in %d ms', step, members.length, interval, Math.round(ms));
  for (const { candidate, rounds } of suspects) {
    const site = rounds.at(-1)?.[0]?.site ?? 'a growing collection';
    traceReplay('%s: "%s" left something in every round, from %s', step, candidate.test.name, site);
  }
}
