import { whoseCode } from '@leaktight/known';
import { groupBy } from '@leaktight/model';
import type { TaskIndex } from '../protocol.ts';
import type { DevTools, SamplerSettings } from './devtools.ts';
import { growthBetween, type HeapGrowth } from './heap-growth.ts';
import type { SourceFrame } from './page-scripts.ts';
import { type ReplayLog, RUNS_TO_SCREEN } from './replay-log.ts';
import { survivorsByRun } from './samples.ts';
import { scriptUrlsIn, UserHeap } from './user-heap.ts';
import type { Visit } from './visit.ts';

const SCREEN: SamplerSettings = { samplingInterval: 64, stackDepth: 4 };
const SECOND_LOOK: SamplerSettings = { samplingInterval: 32, stackDepth: 4 };
const RUNS_FOR_SECOND_LOOK = 4;
/** What V8 learns about a dependency's code survives too, and in early runs it does so from two or three functions. */
const DEPENDENCY_SITES_TO_SUSPECT = 4;

/** A test whose every sampled run left something alive. */
export interface Suspect {
  test: TaskIndex;
  /** The functions that allocated in each of those runs. */
  sites: SourceFrame[];
}

const isUsers = (url: string): boolean => ['project', 'test', 'dependency'].includes(whoseCode(url).whose);
const placeOf = ({ url, offset }: SourceFrame): string => `${url}:${offset}`;

/** Finds growth that passes through no wrapper, as by an assignment. The sampler is cheap, and a snapshot explains. */
export class HeapProbe {
  #latest: UserHeap | undefined;

  constructor(
    private readonly visit: Visit,
    private readonly devTools: DevTools,
    private readonly log: ReplayLog,
  ) {}

  /** Makes the first replays of the tests. */
  screen(tests: TaskIndex[]): Promise<Suspect[]> {
    return this.#sample(tests, RUNS_TO_SCREEN, SCREEN, DEPENDENCY_SITES_TO_SUSPECT);
  }

  /** Groups the tests that go on leaving things by where those come from, so that one snapshot can serve each group. */
  async lookAgain(suspects: Suspect[]): Promise<[Suspect, ...Suspect[]][]> {
    const tests = suspects.map(({ test }) => test).filter((test) => !this.log.stopped.has(test));
    const left = tests.length === 0 ? [] : await this.#sample(tests, RUNS_FOR_SECOND_LOOK, SECOND_LOOK, 1);
    const signatureOf = ({ test, sites }: Suspect): string => {
      const files = sites.filter(({ url }) => whoseCode(url).whose !== 'dependency').map(({ url }) => url);
      return [...new Set(files.length > 0 ? files : sites.map(({ url }) => url))].sort().join() || String(test);
    };
    return [...groupBy(left, signatureOf).values()];
  }

  async isTooLarge(): Promise<boolean> {
    return (await this.devTools.heapBytes()) > this.visit.enter().maxSnapshotMb * 2 ** 20;
  }

  /** Takes the snapshot that the next call of `growthSince` compares with, unless nothing has run since the last. */
  async begin(): Promise<void> {
    this.#latest ??= await this.#snapshot();
  }

  /** What grew with each of the runs since the last snapshot. */
  async growthSince(runs: number): Promise<HeapGrowth[]> {
    const before = this.#latest as UserHeap;
    this.#latest = await this.#snapshot();
    return growthBetween(before, this.#latest, runs);
  }

  /** For when runs have been made that no comparison is to count. */
  forgetSnapshot(): void {
    this.#latest = undefined;
  }

  async end(): Promise<void> {
    this.#latest = undefined;
    await this.devTools.forgetObjectIds();
  }

  async #snapshot(): Promise<UserHeap> {
    const { scripts } = this.visit;
    const graph = await this.devTools.snapshot();
    const urls = scriptUrlsIn(graph);
    await scripts.load(urls.values());
    this.visit.enter();
    return new UserHeap(graph, urls, (url) => {
      const files = scripts.filesOf(url);
      // A prebundled script has the packages that it needs before its own.
      return files.every(isUsers) ? files.at(-1) : undefined;
    });
  }

  async #sample(
    tests: TaskIndex[],
    times: number,
    settings: SamplerSettings,
    dependencySites: number,
  ): Promise<Suspect[]> {
    const { page, scripts } = this.visit;
    const interval = settings.samplingInterval;
    const [{ runs }, profile] = await this.devTools.sample(settings, () => this.log.replay(tests, times, interval));
    const survivors = survivorsByRun(profile, interval, runs.length);
    const detached = new Set(await page.runsWithDetachedNodes());
    await scripts.load(survivors.flat().flatMap(({ frames }) => frames[0]?.url ?? []));
    this.visit.enter();
    const sitesIn = (index: number): Map<string, SourceFrame> => {
      const sites = (survivors[index] ?? []).flatMap(({ frames }) => scripts.sources(frames.slice(0, 1)));
      return new Map(sites.filter(({ url }) => isUsers(url)).map((site) => [placeOf(site), site]));
    };
    return tests.flatMap((test) => {
      if (this.log.stopped.has(test)) return [];
      const own = [...runs.entries()].filter(([, run]) => run.test === test);
      const [first = new Map<string, SourceFrame>(), ...later] = own.map(([index]) => sitesIn(index));
      const sites = [...first].flatMap(([place, site]) => (later.every((others) => others.has(place)) ? site : []));
      const isSuspect =
        own.every(([, { run }]) => detached.has(run)) ||
        sites.length >= dependencySites ||
        sites.some(({ url }) => whoseCode(url).whose !== 'dependency');
      return isSuspect ? { test, sites } : [];
    });
  }
}
