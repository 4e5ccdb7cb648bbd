import { AllocationMeter } from '@leaktight/heap';
import type { Observation, TestNode } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { now } from '@leaktight/resources';
import { HeapCheckpoint } from '../scope/heap-checkpoint.ts';

/** What is measured around the real run of one test: its weight for a replay, or its heap in snapshot mode. */
export class TestMeasurement {
  readonly #meter: AllocationMeter | undefined;
  readonly #checkpoint: HeapCheckpoint | undefined;
  readonly #start: number;

  constructor(test: TestNode, options: Options, realm: typeof globalThis) {
    if (options.heap === 'replay') this.#meter = new AllocationMeter();
    // The heap between two points holds the work of every test that ran between them.
    if (options.heap === 'snapshot' && !test.concurrent) this.#checkpoint = new HeapCheckpoint(options, realm);
    this.#start = now();
  }

  /** In snapshot mode, why the heap was not compared. */
  get unchecked(): string | undefined {
    return this.#checkpoint ? this.#checkpoint.unchecked : 'it ran beside other tests';
  }

  cost(): { weight: number; durationMs: number } {
    return { weight: this.#meter?.stop() ?? 0, durationMs: now() - this.#start };
  }

  async observeHeap(): Promise<Observation[]> {
    return (await this.#checkpoint?.observeSettled()) ?? [];
  }

  discard(): void {
    this.#meter?.stop();
    this.#checkpoint?.discard();
  }
}
