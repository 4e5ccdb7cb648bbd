import { missingFromRunner, type Runner, type VitestApi } from '@leaktight/vitest/page';
import { browserState, converse } from './conversation.ts';
import { FileRun } from './file-run.ts';
import { reachOfCommand } from './outside/commands.ts';
import { guardExits } from './outside/exits.ts';
import { guard } from './outside/guard.ts';
import { followPointer } from './outside/pointer.ts';
import { guardStorage } from './outside/storage.ts';
import { RunningFile } from './running-file.ts';
import { pageRuntime } from './runtime.ts';
import { Collections } from './tracking/collections.ts';
import { trackHandles } from './tracking/handles.ts';
import { trackListeners } from './tracking/listeners.ts';
import { trackNodes } from './tracking/nodes.ts';
import { trackObservers } from './tracking/observers.ts';
import { trackTimers } from './tracking/timers.ts';
import { findCleanups } from './unmount.ts';

/** The checker of one page. Without isolation a page runs many test files, and the setup file once for each. */
export class PageChecker {
  readonly runtime = pageRuntime(() => this.#file as RunningFile);
  #file: RunningFile | undefined;

  /** `page` is the object of that name in `vitest/browser`. Throws if Vitest is not as expected. */
  constructor(
    private readonly api: VitestApi,
    page: object,
  ) {
    const runner = browserState()?.runner as Runner | undefined;
    const missing = runner ? missingFromRunner(runner) : 'its runner';
    if (!runner || missing) throw new Error(`In browser mode it needs Vitest 4 or 5, and cannot find ${missing}`);
    for (const install of [guardExits, guardStorage, followPointer]) install();
    for (const install of [trackTimers, trackListeners, trackNodes, trackObservers, trackHandles]) install();
    findCleanups(page);
    browserState().commands.onCommand((command) => {
      const what = reachOfCommand(command);
      if (what !== undefined && !this.#file?.isOver) guard.reach(what);
    });
    this.#hookRunner(runner);
  }

  async fileStarts(): Promise<void> {
    const { watchesCollections } = await converse('start', { type: 'start' });
    this.#file?.collections?.watch.close();
    const collections = watchesCollections ? new Collections() : undefined;
    this.#file = new RunningFile(collections, this.api.beforeAll);
  }

  #hookRunner(runner: Runner): void {
    const { onBeforeRunFiles, onTaskUpdate } = runner;
    const send: Runner['onTaskUpdate'] = (packs, events) => onTaskUpdate.call(runner, packs, events);
    let run: FileRun | undefined;
    runner.onBeforeRunFiles = async (files) => {
      await onBeforeRunFiles?.call(runner, files);
      const file = this.#file;
      const isStarted = file !== undefined && !file.isOver && files.length === 1;
      run = isStarted ? new FileRun(this.api, runner, file, files) : undefined;
    };
    runner.onTaskUpdate = (packs, events) => (run ? run.updates.forward(packs, events, send) : send(packs, events));
  }
}
