import { isProjectsCode } from '@leaktight/known';
import { groupBy, type TestNode } from '@leaktight/model';
import { type HolderEvidence, type Owner, type Result, settleUntried } from '@leaktight/rule';
import { fileOfAuthor } from '../keeping/bundled-tests.ts';
import { causeKey } from '../keeping/cause-key.ts';
import { boundsSuggestedBy, readHolderCode } from '../keeping/holder-code.ts';
import { type KeeperKind, keeperKindOf } from '../keeping/keeper-kind.ts';
import type { KeepingFrame } from '../keeping/keeping-stack.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import { storeOf } from '../probes/assignments.ts';
import type { Watch, WatchedHolder } from '../probes/watch.ts';
import type { Candidate } from '../replay/candidate.ts';
import { isLibrarysList } from '../replay/library-records.ts';
import { gainsObjects, keysOf, keysSeenIn, spellsOut } from './entries.ts';
import { describeEntry, typeOf } from './entry.ts';
import { RealRuns, siteOf, stackOf } from './real-run.ts';
import { notReplayed, type Retention } from './retention.ts';
import { timersThatMayRemove } from './timers-near.ts';

export function ownerOf(kind: KeeperKind, url: string | undefined): Owner {
  if (kind === 'own-records') return kind;
  if (kind === 'test-double' || kind === 'test-tool') return 'test-helper';
  if (kind === 'test-code') return 'test';
  return isProjectsCode(url ?? '') ? 'project' : 'dependency';
}

/** Whether the rule could find anything, were the holder's source the worst possible. Reading it costs far more. */
export function mayBeALeak(evidence: HolderEvidence): boolean {
  const realRun = evidence.realRun && { ...evidence.realRun, isOlderThanTest: true };
  const worst = { ...evidence, realRun, source: { removes: false, suggests: [] } };
  return settleUntried(worst, { outcome: 'not-tried', why: '' }).verdict !== 'harmless';
}

/** Turns what the watch saw into evidence. */
export class Gatherer {
  readonly realRuns: RealRuns;
  /** Whether a collection grows because of the replaying itself. */
  isReplayers = (_collection: object): boolean => false;

  constructor(
    private readonly watch: Watch,
    private readonly scripts: LiveScripts,
    private readonly asked?: HolderEvidence['asked'],
  ) {
    this.realRuns = new RealRuns(watch);
  }

  /** A garbage collection tells lasting holders from dropped ones. It is made only if some holder may be a leak. */
  takeStock(passed: Candidate[]): Promise<void> {
    const byTest = new Map(passed.map((candidate) => [candidate.test, candidate]));
    return this.realRuns.takeStock([...byTest.keys()], (holder, test) => {
      const candidate = byTest.get(test) as Candidate;
      if (!this.realRuns.wasLeftIn(holder, test) || !this.#hasStatement(holder, test)) return false;
      const { evidence } = this.retention(candidate, holder);
      // The screen collects too, which is soon enough for a holder that only replays can show to be a leak.
      return (
        mayBeALeak(evidence) &&
        Boolean(candidate.stopped || evidence.keys !== 'none' || evidence.realRun?.isOlderThanTest)
      );
    });
  }

  #hasStatement(holder: WatchedHolder, test: TestNode): boolean {
    return !['own-records', 'unknown'].includes(this.kindOf(holder, test));
  }

  kindOf(holder: WatchedHolder, test: TestNode): KeeperKind {
    const kind = keeperKindOf(stackOf(holder, test).map((frame) => ({ url: fileOfAuthor(frame) })));
    const { readable, variable, isAlive } = holder;
    if (kind === 'own-records' || (readable && (this.isReplayers(readable) || isLibrarysList(readable))))
      return 'own-records';
    // A proxy cannot be read, so only a snapshot can say what it gains.
    return isAlive && !readable && !variable ? 'unknown' : kind;
  }

  /** One for each site at which the test's real run left something, or a replay after the run of this number did. */
  retentionsOf(candidate: Candidate, sinceRun = 0): Retention[] {
    const { test } = candidate;
    const growthOf = (holder: WatchedHolder): number => holder.growthBy(test, sinceRun).grew;
    const holders = this.watch
      .holdersOf(test)
      .filter((holder) => growthOf(holder) > 0 || (sinceRun === 0 && this.realRuns.wasLeftIn(holder, test)))
      .filter((holder) => this.#hasStatement(holder, test))
      .sort((a, b) => growthOf(b) - growthOf(a) || Number(b.isAlive) - Number(a.isAlive));
    const sites = groupBy(holders, (holder) => siteOf(stackOf(holder, test)));
    return Array.from(sites.values(), ([holder]) => this.retention(candidate, holder));
  }

  retention(candidate: Candidate, holder: WatchedHolder, kind = this.kindOf(holder, candidate.test)): Retention {
    const { test } = candidate;
    const frames = stackOf(holder, test);
    const realRun = this.realRuns.of(holder, test);
    const retention = this.bare(candidate, kind, frames, frames[0]?.url);
    Object.assign(retention.evidence, { realRun });
    this.follow(retention, holder);
    return retention;
  }

  /** For growth whose holder cannot be measured. `url` is the script that says whose it is. */
  bare(
    candidate: Candidate,
    kind: KeeperKind,
    frames: KeepingFrame[],
    url: string | undefined,
    replay?: Result,
  ): Retention {
    const experiments = replay ? { replay } : {};
    const evidence: HolderEvidence = {
      owner: ownerOf(kind, url),
      keys: 'none',
      gainsObjects: true,
      experiments,
      asked: this.asked,
    };
    const entry = { className: '', preview: '' };
    return { candidate, kind, frames, evidence, holder: undefined, holderType: '', entry, perRun: 1 };
  }

  /** Notes what the holder shows of its entries now. It may be a newer one than the retention began with. */
  follow(retention: Retention, holder: WatchedHolder): void {
    const { candidate, evidence } = retention;
    const { test } = candidate;
    const { readable, variable } = holder;
    const { grew, perRun } = holder.growthBy(test);
    const [newest] = variable ? [] : holder.newest(1);
    retention.holder = holder;
    retention.perRun = grew > 0 ? perRun : (evidence.realRun?.left ?? 1);
    if (!holder.isAlive) return;
    retention.holderType = variable ? typeOf(Object(variable.value)) : typeOf(readable ?? []);
    if (newest) retention.entry = describeEntry(newest.value);
    if (retention.isRead) return;
    evidence.keys = keysOf(holder, test);
    evidence.gainsObjects = gainsObjects(holder, test);
    retention.keys = keysSeenIn(holder);
  }

  /** Adds what the source says to the evidence, if that can change the verdict. */
  read(retention: Retention): void {
    const { evidence, holder, frames, candidate } = retention;
    const replay =
      evidence.experiments.replay ??
      (holder?.growthBy(candidate.test).grew ? { outcome: 'broke' } : notReplayed(candidate));
    if (retention.isRead || !mayBeALeak({ ...evidence, experiments: { replay } })) return;
    retention.isRead = true;
    retention.store ??= holder && storeOf(holder, this.scripts);
    const code = readHolderCode(retention, (url) => this.scripts.at(url)?.syntax);
    retention.code = code;
    if (evidence.keys === 'callers' && evidence.owner === 'project' && holder?.isAlive && replay.outcome !== 'broke')
      evidence.keys = keysOf(holder, candidate.test, spellsOut(this.scripts, frames));
    if (!code) return;
    if (code.hasCountedKeys && evidence.keys !== 'none' && evidence.keys !== 'objects') evidence.keys = 'unrepeatable';
    const { store, entry, holderType } = retention;
    // That a test assigns to a variable does not show that a chain grew.
    if (!store?.replaces) retention.cause = causeKey(frames, code, entry.className, store !== undefined);
    const suggests = boundsSuggestedBy(code, holder !== undefined && holderType === 'Array');
    const hasTimer = timersThatMayRemove(retention, this.scripts).length > 0;
    if (hasTimer && !suggests.includes('expiry') && replay.outcome === 'not-tried') suggests.push('expiry');
    const removes = code.removes || code.isHandedOver || hasTimer || holder?.hasShrunk === true;
    const isCallersObject = !code.isModuleState && isProjectsCode(frames[1]?.url ?? '');
    const { isVisitedByTeardown, isSearchedFirst } = code;
    evidence.source = { removes, suggests, isVisitedByTeardown, isCallersObject, isSearchedFirst };
    if (evidence.realRun) evidence.realRun.isOlderThanTest ||= code.isModuleState;
  }
}
