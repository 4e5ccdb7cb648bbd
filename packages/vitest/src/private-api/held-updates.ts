import { gateKindOf } from './gates.ts';
import { descendantsOf, type EventPack, type ResultPack, type Task } from './shapes.ts';

type Send = (packs: ResultPack[], events: EventPack[]) => Promise<void>;

/**
 * Kept for the worker's whole life. Sending is throttled, so a later file may be replayed before
 * its own first batch is seen.
 */
const eventBatches = new WeakSet<object>();

/** Whether this is the array in which Vitest gathers events until it sends them. */
export function isEventBatch(collection: object): boolean {
  return eventBatches.has(collection);
}

/**
 * Filters one file's updates on their way to the reporters. Those of replays are dropped. Events
 * are held from the first finished test until the file's verdict, so that no reporter is told that
 * a test passed when a leak then fails it. Results are not held, because `bail` counts them.
 */
export class HeldUpdates {
  readonly #file: Task;
  #held: EventPack[] | undefined;
  #inReplay = false;
  #released = false;

  constructor(file: Task) {
    this.#file = file;
  }

  async forward(packs: ResultPack[], events: EventPack[], send: Send): Promise<void> {
    eventBatches.add(events);
    if (this.#released) return send(packs, events);
    const sendNow: EventPack[] = [];
    let packsAreReal = !this.#inReplay;
    for (const event of events) {
      const gate = gateKindOf(event[0]);
      if (gate || event[1] === 'test-finished') this.#held ??= [];
      if (gate) {
        packsAreReal = false;
        this.#inReplay = gate === 'pause';
        this.#released = gate === 'release' && event[1] === 'suite-finished';
      } else if (!this.#inReplay) {
        (this.#held ?? sendNow).push(event);
      }
    }
    if (packsAreReal) return send(packs, sendNow);
    // A batch has one result for each task, which may be a replay's. So drop these, and send all
    // the real results at the release.
    this.#held?.unshift(...sendNow);
    if (!this.#released) return;
    const results = descendantsOf(this.#file).filter((task) => task.result !== undefined);
    return send(
      results.map((task) => [task.id, task.result, task.meta]),
      this.#held ?? [],
    );
  }
}
