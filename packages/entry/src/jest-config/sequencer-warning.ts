import { shared } from './settings.ts';

/**
 * A wrapped config cannot know whether it will be the root's or a project's, and a shared base is both. In a project
 * Jest ignores `testSequencer` and warns of it, which would blame the user for a key that leaktight added. That one
 * warning is left out until the run starts.
 */
export function hideSequencerWarning(ownSequencer: string): void {
  if (shared.restoreWarnings) return;
  const { warn } = console;
  // Jest 29 calls it an unknown option and shows its value. Jest 30 knows it as one for the root.
  const isOurs = (text: unknown): boolean =>
    typeof text === 'string' &&
    text.includes('"testSequencer"') &&
    (text.includes('in an individual project configuration') || text.replaceAll('\\\\', '\\').includes(ownSequencer));
  const filtered = (...args: unknown[]): void => (isOurs(args[0]) ? undefined : warn.apply(console, args));
  console.warn = filtered;
  shared.restoreWarnings = () => {
    if (console.warn === filtered) console.warn = warn;
    shared.restoreWarnings = undefined;
  };
}
