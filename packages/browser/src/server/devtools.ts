import { type HeapGraph, type Profile, SnapshotParser } from '@leaktight/heap';

/** A session of the Chrome DevTools Protocol, as Vitest's providers give one. */
export interface CdpSession {
  send(method: string, params?: object): Promise<unknown>;
  on(event: string, listener: (params: never) => void): void;
  off(event: string, listener: (params: never) => void): void;
}

/** The sampler's cost grows with the depth of the stacks, and only the innermost frames are read. */
export interface SamplerSettings {
  samplingInterval: number;
  stackDepth: number;
}

/** The heap of a Chromium page. */
export class DevTools {
  constructor(private readonly session: CdpSession) {}

  /** Returns what `work` allocated and is still alive afterwards. */
  async sample<Result>(settings: SamplerSettings, work: () => Promise<Result>): Promise<[Result, Profile]> {
    await this.session.send('HeapProfiler.startSampling', settings);
    const result = await work().catch(async (error) => {
      await this.session.send('HeapProfiler.stopSampling');
      throw error;
    });
    await this.#collectGarbage();
    const { profile } = (await this.session.send('HeapProfiler.stopSampling')) as { profile: Profile };
    return [result, profile];
  }

  async heapBytes(): Promise<number> {
    return ((await this.session.send('Runtime.getHeapUsage')) as { usedSize: number }).usedSize;
  }

  /** Object ids stay the same from one snapshot to the next, until `forgetObjectIds`. */
  async snapshot(): Promise<HeapGraph> {
    const chunks: string[] = [];
    const onChunk = ({ chunk }: { chunk: string }): void => void chunks.push(chunk);
    await this.#collectGarbage();
    this.session.on('HeapProfiler.addHeapSnapshotChunk', onChunk);
    try {
      await this.session.send('HeapProfiler.takeHeapSnapshot', { captureNumericValue: true });
    } finally {
      this.session.off('HeapProfiler.addHeapSnapshotChunk', onChunk);
    }
    const parser = new SnapshotParser();
    for (const chunk of chunks) parser.write(Buffer.from(chunk));
    return parser.end();
  }

  /** Following ids slows every collection, also in later test files. */
  async forgetObjectIds(): Promise<void> {
    await this.session.send('HeapProfiler.disable');
  }

  async #collectGarbage(): Promise<void> {
    // The console keeps whatever was logged.
    await this.session.send('Runtime.discardConsoleEntries');
    await this.session.send('HeapProfiler.collectGarbage');
  }
}
