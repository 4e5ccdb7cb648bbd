import type { SuiteNode, TestNode } from '@leaktight/model';
import { Attachment, nextEpoch, now, type Resource, recordDeferred, Timer } from '@leaktight/resources';

export type Owner = TestNode | SuiteNode;

export function isTestOwner(owner: Owner | undefined): owner is TestNode {
  return owner !== undefined && 'concurrent' in owner;
}

export interface Entry {
  readonly resource: Resource;
  readonly run: Run;
  /** Made after the run ended, by something that the run left going. */
  readonly isLate: boolean;
  /** The timer, pending when the run ended, that led to it. */
  readonly ancestor: Entry | undefined;
  /** A one-shot timer that went on as a chain, and is judged as an interval is. */
  chained: boolean;
}

const FIRST_PRUNE = 64;

/** One run of a test or suite, or the time outside any, and what it has made that may still matter. */
export class Run {
  readonly epoch = nextEpoch();
  entries: Entry[] = [];
  endedAt: number | undefined;
  requests = 0;
  /** Set when its test has failed or was already blamed, so that nothing more is reported for it. */
  excused = false;
  /** The events, or child nodes, that a real run attached to sources of its own. */
  readonly ownSlots = new Set<string>();
  #pruneAt = FIRST_PRUNE;

  constructor(
    readonly phase: 'import' | 'real' | 'replay',
    readonly owner?: Owner,
  ) {}

  add(resource: Resource, cause: Entry | undefined): Entry | undefined {
    if (resource instanceof Attachment && resource.source.born >= this.epoch) {
      this.attachedToOwn(resource.slot);
      return undefined;
    }
    const isLate = this.endedAt !== undefined;
    const ancestor = isLate ? (cause?.ancestor ?? cause) : undefined;
    if (ancestor?.resource instanceof Timer && resource instanceof Timer) {
      ancestor.chained ||= resource.delay === ancestor.resource.delay;
    }
    if (this.entries.length >= this.#pruneAt) this.prune();
    const entry = { resource, run: this, isLate, ancestor, chained: false };
    this.entries.push(entry);
    return entry;
  }

  attachedToOwn(slot: string): void {
    if (this.phase === 'real' && !this.ownSlots.has(slot)) this.ownSlots.add(slot);
  }

  end(): void {
    recordDeferred();
    this.prune();
    this.endedAt = now();
  }

  /** Drops what is closed, except for timers that fired after the run. */
  prune(): void {
    if (this.entries.length === 0) return;
    this.entries = this.entries.filter((entry) => {
      const { resource, ancestor } = entry;
      // A temp file may be asked for now, and appear on the disk a moment later.
      if (resource.kind === 'temp-file' || resource.state() !== 'closed') return true;
      if (!(resource instanceof Timer)) return false;
      if (ancestor && resource.cancelled) ancestor.chained = true;
      return resource.fired && !resource.clearedTooLate && this.overdueBy(entry) > 0;
    });
    this.#pruneAt = FIRST_PRUNE + 2 * this.entries.length;
  }

  /**
   * How long after the end of the run a one-shot timer was due. It does not depend on when the
   * timer actually fired.
   */
  overdueBy({ resource, isLate }: Entry): number {
    if (!(resource instanceof Timer) || resource.repeats || isLate || this.endedAt === undefined) return 0;
    return resource.dueAt - this.endedAt;
  }

  stillOpen(): Entry[] {
    return this.entries.filter(({ resource }) => resource.state() !== 'closed');
  }
}
