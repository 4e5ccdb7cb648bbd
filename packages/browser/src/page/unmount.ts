import { wrapMethod } from './wrap.ts';

// Some test libraries leave a component on the screen after its test, and unmount it when the next test begins.
// Nothing unmounts a file's last one, and until that is done no one can tell what it leaks.

/** The vitest-browser-* packages hand their clean-up to `page.extend` under this key. */
const COMPONENT_CLEANUP = Symbol.for('vitest:component-cleanup');

/** What Storybook's Vitest plugin puts in the context of a story's test. */
interface Story {
  run(context: object): Promise<void>;
}

const cleanups = new Set<() => unknown>();
let latestStory: Story | undefined;

export function findCleanups(page: object): void {
  wrapMethod(page, 'extend', (_, [methods], proceed) => {
    const cleanup = Object(methods)[COMPONENT_CLEANUP];
    if (typeof cleanup === 'function') cleanups.add(cleanup);
    return proceed();
  });
}

export function noteStory(context: object | undefined): void {
  const story = Object(context).story;
  if (typeof story?.run === 'function' && 'storyName' in story) latestStory = story;
}

/** Does what the next test would do first. */
export async function unmountComponents(): Promise<void> {
  for (const cleanup of cleanups) await cleanup();
  // A story begins by cleaning up after the one before. One that is already aborted does nothing else.
  await latestStory?.run({ abortSignal: AbortSignal.abort(), canvasElement: document.createElement('div') });
}
