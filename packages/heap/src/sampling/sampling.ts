import { postSync } from '../inspector.ts';
import { Markers } from './markers.ts';
import { CallTree, type Profile, placeOf, type SampleFrame } from './profile.ts';

export interface Sample {
  ordinal: number;
  /** At interval 1, the object's size. Above that, the bytes that the sample stands for. */
  size: number;
  /** Names the function that allocated, and `caller` the one that called it. */
  site: string;
  caller: string;
  /** How many times `mark()` had been called when it was allocated. */
  phase: number;
  /** It may be from any phase up to this one, where the sampler missed the marks between them. */
  latestPhase: number;
  frames(): SampleFrame[];
}

/** V8 runs one sampler for each thread, so nested samplings share the outermost one's. */
let shared: { interval: number; markers: Markers; users: number } | undefined;

export class Sampling {
  /** Mean bytes between samples; at 1, every allocation is seen. */
  readonly interval: number;
  readonly #markers: Markers;
  readonly #marks: number[] = [];
  #stopped = false;

  constructor(interval: number) {
    if (!shared) {
      postSync('HeapProfiler.startSampling', { samplingInterval: interval });
      shared = { interval, markers: new Markers(interval), users: 0 };
    }
    shared.users++;
    this.interval = shared.interval;
    this.#markers = shared.markers;
    this.mark();
  }

  /** Starts a new phase and returns its number. */
  mark(): number {
    return this.#marks.push(this.#markers.place()) - 1;
  }

  /** What was allocated since the start and is still alive, oldest first. V8 collects garbage to answer. */
  survivors(): Sample[] {
    return this.#survivorsIn(postSync('HeapProfiler.getSamplingProfile'));
  }

  /** `survivors` and `stop` for the price of one. */
  finish(): Sample[] {
    const last = this.#leave();
    return last ? this.#survivorsIn(last) : this.survivors();
  }

  stop(): void {
    this.#leave();
  }

  /** V8 gives the profile when its last user leaves. */
  #leave(): { profile: Profile } | undefined {
    if (this.#stopped || !shared) return undefined;
    this.#stopped = true;
    if (--shared.users > 0) return undefined;
    shared = undefined;
    return postSync('HeapProfiler.stopSampling');
  }

  #survivorsIn({ profile }: { profile: Profile }): Sample[] {
    const tree = new CallTree(profile.head);
    const { ordinals, markerOrdinals } = this.#markers.locate(profile.samples, tree);
    const starts = this.#marks.flatMap((index, phase) => {
      const ordinal = ordinals[index] ?? (phase === 0 ? 0 : undefined);
      return ordinal === undefined ? [] : { phase, ordinal };
    });
    const survivors: Sample[] = [];
    let at = -1;
    for (const { ordinal, size, nodeId } of profile.samples.sort((a, b) => a.ordinal - b.ordinal)) {
      while (ordinal >= (starts[at + 1]?.ordinal ?? Number.POSITIVE_INFINITY)) at++;
      const start = starts[at];
      if (!start || markerOrdinals.has(ordinal)) continue;
      const frames = tree.frames(nodeId);
      survivors.push({
        ordinal,
        size,
        phase: start.phase,
        latestPhase: (starts[at + 1]?.phase ?? this.#marks.length) - 1,
        site: placeOf(frames[0]),
        caller: placeOf(frames[1]),
        frames: () => frames,
      });
    }
    return survivors;
  }
}

export function startSampling(interval: number): Sampling {
  return new Sampling(interval);
}
