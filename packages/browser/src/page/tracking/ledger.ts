import type { RawFrame } from '@leaktight/model';
import type { Leftover, TaskIndex } from '../../protocol.ts';
import { now } from '../originals.ts';
import { linesOf, parseFrames, placeOf, takeStack } from '../stack.ts';

const STACK_DEPTH = 40;
const SITE_DEPTH = 3;
/** A leak is plain long before a run has this many things open, and each costs a stack. */
const MOST_OPEN_IN_A_RUN = 2000;

let runs = 0;

/** One run of a test or a block, and what it has open. */
export class Run {
  readonly number = ++runs;
  readonly open = new Set<Resource>();
  /** Some of the nodes that a replay put in the document. */
  readonly inserted: WeakRef<Node>[] = [];
  endedAt: number | undefined;

  constructor(
    readonly test: TaskIndex,
    readonly isReal: boolean,
  ) {}

  end(): void {
    this.endedAt = now();
    for (const resource of this.stillOpen()) resource.frames();
  }

  stillOpen(): Resource[] {
    for (const resource of this.open) if (!resource.isOpen()) this.open.delete(resource);
    return [...this.open];
  }
}

/** What is opened between tests, as by a `beforeAll` hook or a module, belongs to no run and is not tracked. */
export const ledger: { run: Run | undefined } = { run: undefined };

export function during<Result>(run: Run | undefined, work: () => Result): Result {
  const outer = ledger.run;
  ledger.run = run;
  try {
    return work();
  } finally {
    ledger.run = outer;
  }
}

export type Description = Omit<Leftover, 'test' | 'run' | 'site' | 'frames'>;

/** One kind of resource. It must not keep the thing itself alive, nor any of the test's values. */
export interface Tracked {
  isOpen(): boolean;
  describe(): Description;
  release(): void;
}

/** A record of one thing that has to be closed. */
export class Resource {
  #stack: { stack?: string } | RawFrame[] = takeStack(STACK_DEPTH);
  #place = '';

  constructor(
    public run: Run,
    readonly tracked: Tracked,
  ) {}

  isOpen(): boolean {
    return this.run.open.has(this) && this.tracked.isOpen();
  }

  closed(): void {
    this.run.open.delete(this);
    this.#stack = [];
  }

  moveTo(run: Run): void {
    this.run.open.delete(this);
    this.run = run;
    run.open.add(this);
  }

  frames(): RawFrame[] {
    if (Array.isArray(this.#stack)) return this.#stack;
    const lines = linesOf(this.#stack);
    // Who awaits the code differs between a real run and a replay.
    const callers = parseFrames(lines.filter((line) => !/^\s*(at async |async\*)/.test(line)));
    this.#place = callers.slice(0, SITE_DEPTH).map(placeOf).join(' ');
    this.#stack = parseFrames(lines);
    return this.#stack;
  }

  leftover(): Leftover {
    const description = this.tracked.describe();
    const { test, number, isReal } = this.run;
    const frames = this.frames();
    const site = [description.className, description.event, this.#place].join(' ');
    return { ...description, test, run: number, site, frames: isReal ? frames : [] };
  }
}

export function track(tracked: Tracked): Resource | undefined {
  const { run } = ledger;
  if (!run || run.open.size >= MOST_OPEN_IN_A_RUN) return undefined;
  const resource = new Resource(run, tracked);
  run.open.add(resource);
  return resource;
}
