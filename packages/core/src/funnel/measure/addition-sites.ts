import { type Collection, interceptAdditions } from '@leaktight/heap';
import type { RawFrame } from '@leaktight/model';
import { findMaker } from '@leaktight/resources';
import type { Candidate } from '../../replay/candidate.ts';
import type { ReplaySession } from '../../replay/replay-pass.ts';
import { SizeWatch } from './size-watch.ts';

/** Also notes which call grows each collection, since an entry that is no new object has no allocation site. */
export class SizeWatchWithSites extends SizeWatch {
  readonly #realm: typeof globalThis;
  readonly #sites = new Map<Candidate, Map<Collection, RawFrame[] | undefined>>();
  /** The running test's growing collections. */
  #wanted: Map<Collection, RawFrame[] | undefined> | undefined;
  #stopIntercepting: (() => void) | undefined;

  constructor(session: ReplaySession) {
    super(session);
    this.#realm = session.realm;
  }

  override passStarts(): void {
    super.passStarts();
    this.#stopIntercepting = interceptAdditions(this.#realm, this.#added);
  }

  override runStarts(candidate: Candidate): void {
    super.runStarts(candidate);
    this.#wanted = this.#sites.get(candidate);
  }

  override runEnded(candidate: Candidate): void {
    this.#wanted = undefined;
    super.runEnded(candidate);
    if (this.#sites.has(candidate)) return;
    this.#sites.set(candidate, new Map(this.grownBy(candidate).map(({ collection }) => [collection, undefined])));
  }

  override passEnded(): void {
    this.#stopIntercepting?.();
    super.passEnded();
  }

  siteOf(candidate: Candidate, collection: Collection): RawFrame[] {
    return this.#sites.get(candidate)?.get(collection) ?? [];
  }

  readonly #added = (collection: Collection): void => {
    const wanted = this.#wanted;
    if (!wanted?.has(collection) || wanted.get(collection)) return;
    // The checker may share the test's realm, and then its own calls come back here.
    this.#wanted = undefined;
    wanted.set(collection, findMaker(this.#added, { throughChecker: true })?.frames);
    this.#wanted = wanted;
  };
}
