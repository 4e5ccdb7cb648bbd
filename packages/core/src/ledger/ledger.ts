import { nextEpoch, type Resource, type Tracker } from '@leaktight/resources';
import { concurrentRun } from './concurrency.ts';
import { LateWork } from './late-work.ts';
import { type Entry, isTestOwner, type Owner, Run } from './run.ts';

function encloses(outer: Owner | undefined, inner: Owner | undefined): boolean {
  for (let node = inner; node; node = node.parent) if (node === outer) return true;
  return false;
}

function isConcurrent({ owner }: Run): boolean {
  return isTestOwner(owner) && owner.concurrent;
}

/** Decides which run each new resource belongs to. */
export class Ledger implements Tracker {
  readonly importRun = new Run('import');
  readonly #lateWork = new LateWork();
  readonly #open: Run[] = [];
  readonly #entries = new WeakMap<Resource, Entry>();
  /** The run that is blamed for resources made outside any test or suite. */
  #outside = this.importRun;
  #innermost: Run | undefined;

  /** `madeInReplay` is told of each resource that is recorded for a replay, also after that has ended. */
  constructor(readonly madeInReplay: (entry: Entry) => void) {}

  start(run: Run): void {
    this.#open.push(run);
    this.#innermost = this.#findInnermost();
    this.#lateWork.runnerActs();
    if (run.phase === 'replay') this.#lateWork.stop();
    else if (isTestOwner(run.owner)) this.#lateWork.testStarted();
  }

  openRunOf(owner: Owner, phase: Run['phase']): Run | undefined {
    return this.#open.findLast((run) => run.owner === owner && run.phase === phase);
  }

  end(run: Run): void {
    this.#open.splice(this.#open.indexOf(run), 1);
    this.#innermost = this.#findInnermost();
    run.end();
    nextEpoch();
    this.#lateWork.runnerActs();
    if (run.phase === 'real' && isTestOwner(run.owner) && !isConcurrent(run)) this.#lateWork.testEnded(run);
  }

  /** From now on, what is made outside any test or suite goes to `run`. */
  collectStraysIn(run: Run): void {
    this.#outside = run;
    this.#lateWork.stop();
  }

  close(): void {
    this.#lateWork.stop();
  }

  recorderFor(cause: Resource | undefined): (resource: Resource) => void {
    const causeEntry = cause && this.#entries.get(cause);
    const run = causeEntry?.run ?? this.#current();
    return (resource) => {
      const entry = run.add(resource, causeEntry);
      if (entry?.resource.kind === 'timer') this.#entries.set(resource, entry);
      if (entry && run.phase === 'replay') this.madeInReplay(entry);
    };
  }

  isInReplay(): boolean {
    return this.#open.at(-1)?.phase === 'replay';
  }

  attachedToOwn(slot: string): void {
    this.#current().attachedToOwn(slot);
  }

  runThatMade(timer: Resource): Run | undefined {
    return this.#entries.get(timer)?.run;
  }

  nextRequestNumber(cause: Resource | undefined): number {
    return ++((cause && this.#entries.get(cause)?.run) ?? this.#current()).requests;
  }

  #current(): Run {
    return concurrentRun() ?? this.#lateWork.owner() ?? this.#innermost ?? this.#outside;
  }

  /** When runs overlap, there is no telling whose code is running, so the suite that encloses them all is blamed. */
  #findInnermost(): Run | undefined {
    const innermost = this.#open.at(-1);
    if (!innermost || innermost.phase === 'replay') return innermost;
    // Jest 29 starts concurrent tests when the file starts. Async context identifies their
    // resources, so leave them out here.
    const open = isConcurrent(innermost) ? this.#open : this.#open.filter((run) => !isConcurrent(run));
    const around = open.findLast(({ owner }) =>
      open.every((other) => encloses(owner, other.owner) || encloses(other.owner, owner)),
    );
    return around ?? innermost;
  }
}
