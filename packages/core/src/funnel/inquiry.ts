import { now } from '@leaktight/resources';
import { LiveScripts } from '../keeping/live-scripts.ts';
import { ProvedCauses } from '../keeping/proved-causes.ts';
import type { Candidate } from '../replay/candidate.ts';
import { bytesInUse } from '../replay/memory-guard.ts';
import type { ReplaySession } from '../replay/replay-pass.ts';
import { SOAK } from './limits.ts';
import type { FunnelSettings } from './settings.ts';
import { memoryPerRun, type Suspect } from './suspect.ts';

/** What the steps of one file's funnel share. */
export class Inquiry {
  readonly scripts = new LiveScripts();
  readonly proved: ProvedCauses;
  readonly memoryLimit = bytesInUse() + SOAK.memoryBytes;
  /** How far the clocks were last moved on. Entries may bear that time, so the next move starts there. */
  clocksAheadMs = 0;
  readonly #bytesPerRun = new Map<Candidate, number>();
  #deadline: number | undefined;

  constructor(
    readonly session: ReplaySession,
    readonly settings: FunnelSettings,
  ) {
    this.proved = new ProvedCauses(settings.needsOwnSizes ? undefined : settings.file?.sharedFolder);
  }

  get mayAlter(): boolean {
    return this.session.mayAlter ?? false;
  }

  noteLeftovers(suspects: Suspect[]): void {
    for (const suspect of suspects) this.#bytesPerRun.set(suspect.candidate, memoryPerRun(suspect));
  }

  /** Whether a soak that nothing calls for is quick, and leaves the heap small enough for a quick snapshot. */
  canAffordSoak(candidate: Candidate, runs: number): boolean {
    return (
      runs * candidate.durationMs <= SOAK.optionalMs &&
      runs * (this.#bytesPerRun.get(candidate) ?? 0) <= SOAK.optionalBytes
    );
  }

  /** The causes that need no proof: those accepted, and those proved in this run. */
  knownCauses(): string[] {
    return [...(this.settings.file?.acceptedCauses ?? []), ...this.proved.all().keys()];
  }

  /** What is left of `confirmMs`, which runs from the first time that this is asked. */
  remainingMs(): number {
    this.#deadline ??= now() + this.settings.confirmMs;
    return Math.max(0, this.#deadline - now());
  }
}

export const NO_TIME = 'it may leak, but "confirmMs" left no time to confirm that';
