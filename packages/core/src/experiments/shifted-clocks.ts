import { performance } from 'node:perf_hooks';
import { originOf, scriptPath } from '@leaktight/known';
import { type AnyFunction, callSites } from '@leaktight/resources';

/** Frames. Code often reads the time through a module of its own. */
const READER_DEPTH = 2;

/** Moves the clocks on for the project and its dependencies. The runner and Node go on seeing the true time. */
export class ShiftedClocks {
  aheadMs = 0;
  /** The paths of the scripts that were told a later time. */
  readonly readers = new Set<string>();
  readonly #restores: (() => void)[] = [];

  constructor(realm: typeof globalThis) {
    const { Date: RealDate, process: realmsProcess = process } = realm;
    this.#shift(RealDate, 'now', (time: number, ms) => time + ms);
    for (const clock of new Set([realm.performance, performance]))
      this.#shift(clock, 'now', (time: number, ms) => time + ms);
    this.#shift(realmsProcess, 'uptime', (time: number, ms) => time + ms / 1000);
    this.#shift(realmsProcess.hrtime, 'bigint', (time: bigint, ms) => time + BigInt(ms) * 1_000_000n);
    const construct = (target: DateConstructor, args: unknown[], newTarget: AnyFunction): object => {
      const date: Date = Reflect.construct(target, args, newTarget);
      if (args.length === 0) date.setTime(date.getTime() + this.#aheadFor(construct));
      return date;
    };
    this.#replace(realm, 'Date', new Proxy(RealDate, { construct } as ProxyHandler<DateConstructor>));
  }

  lift(): void {
    this.aheadMs = 0;
    for (const restore of this.#restores.splice(0).reverse()) restore();
  }

  #aheadFor(entry: (...args: never[]) => unknown): number {
    if (this.aheadMs === 0) return 0;
    const urls = callSites(READER_DEPTH, entry as AnyFunction).map((site) => site.getFileName() ?? '');
    const [url = ''] = urls;
    if (originOf(url) !== 'project' && originOf(url) !== 'dependency') return 0;
    for (const reader of urls) this.readers.add(scriptPath(reader));
    return this.aheadMs;
  }

  #shift<Time>(clock: object | undefined, name: string, later: (time: Time, ms: number) => Time): void {
    const original = clock && Reflect.get(clock, name);
    if (typeof original !== 'function') return;
    const shifted = (): Time => later(original.call(clock), this.#aheadFor(shifted));
    this.#replace(clock as object, name, shifted);
  }

  #replace(owner: object, name: string, value: unknown): void {
    const before = Object.getOwnPropertyDescriptor(owner, name);
    Reflect.defineProperty(owner, name, { value, configurable: true, writable: true, enumerable: before?.enumerable });
    this.#restores.push(() => {
      // A test may have put its own there since.
      if (Reflect.get(owner, name) !== value) return;
      if (before) Reflect.defineProperty(owner, name, before);
      else Reflect.deleteProperty(owner, name);
    });
  }
}
