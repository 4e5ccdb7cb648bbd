import { createRequire } from 'node:module';
import { checkProjects, type Results, rootSettings, summarizeRun, type Test } from './run.ts';
import { settingsIn, shared } from './settings.ts';

/** The part of Jest's `TestScheduler` that is used. Jest exports only a function that makes one. */
interface Scheduler {
  _globalConfig?: { rootDir: string };
  scheduleTests(tests: Test[], ...rest: unknown[]): Promise<Results>;
}

const JEST_CORE = /[\\/]@jest[\\/]core[\\/]build[\\/]index\.js$/;
const SEQUENCER_FLAG = /^--test-?[sS]equencer(=|$)/;

/** Otherwise only some projects were wrapped, and the rest have not asked to be checked. */
const isRootWrapped = (): boolean =>
  shared.root?.listsProjects === true || process.argv.some((argument) => SEQUENCER_FLAG.test(argument));

function patchScheduler(prototype: Scheduler): void {
  const { scheduleTests } = prototype;
  if (typeof scheduleTests !== 'function') throw new TypeError('its TestScheduler has no scheduleTests');
  prototype.scheduleTests = async function (this: Scheduler, tests, ...rest) {
    shared.restoreWarnings?.();
    if (shared.isSequencing) return scheduleTests.call(this, tests, ...rest);
    const checked = isRootWrapped() ? tests : tests.filter(({ context }) => settingsIn(context.config));
    checkProjects(checked, rootSettings(checked));
    const results = await scheduleTests.call(this, tests, ...rest);
    summarizeRun(checked, results, this._globalConfig?.rootDir ?? process.cwd());
    return results;
  };
}

/**
 * Does the sequencer's work in a run where Jest uses another: the command line or a later key replaced it, or only
 * the projects' configs or their preset are wrapped. No option of Jest reaches those runs, so this uses its private API.
 */
export function watchScheduler(): void {
  const { cache } = createRequire(import.meta.url);
  // Without Jest in this process, the config is only being read or passed on.
  const core = cache[Object.keys(cache).find((path) => JEST_CORE.test(path)) ?? '']?.exports;
  if (!core || shared.watchesScheduler) return;
  shared.watchesScheduler = true;
  // It takes no longer than a few promise jobs, and Jest has yet to look for the tests.
  Promise.resolve()
    .then(() => core.createTestScheduler({ reporters: [] }, {}))
    .then((scheduler) => patchScheduler(Object.getPrototypeOf(scheduler)))
    .catch((error: Error) =>
      process.stderr.write(
        `leaktight: this version of Jest is not as expected (${error.message}). ` +
          'With another testSequencer, projects that are not wrapped themselves go unchecked, and no summary is printed.\n',
      ),
    );
}
