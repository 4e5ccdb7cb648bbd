import { OPTIONS_KEY } from '../runner-options.ts';

/** The part of a Jest config that `withLeaktight` reads. */
export interface JestConfig {
  globals?: Record<string, unknown>;
  preset?: string | null;
  projects?: (string | JestConfig)[];
  rootDir?: string;
  runtime?: string;
  testSequencer?: string;
}

/** What `withLeaktight` was given, and the user's values for the options that it takes over. */
export interface Settings {
  /** Encoded. Later ones go over earlier ones. */
  options: string[];
  runtime?: string;
  testSequencer?: string;
  preset?: string;
}

/** They travel in `globals`, the one option that takes any key and that Jest merges with a preset's. */
export function settingsIn({ globals }: Pick<JestConfig, 'globals'>): Settings | undefined {
  const text = globals?.[OPTIONS_KEY];
  return typeof text === 'string' ? JSON.parse(text) : undefined;
}

interface Shared {
  root?: { settings: Settings; listsProjects: boolean; rootDir: string | undefined };
  /** Set from when leaktight's sequencer has sorted a run's tests until it has summed them up. */
  isSequencing?: boolean;
  watchesScheduler?: boolean;
  /** Present while Jest's warning about `testSequencer` is being left out. */
  restoreWarnings?: () => void;
}

const SHARED = Symbol.for('leaktight.jestConfig');
if (!(SHARED in globalThis)) Object.defineProperty(globalThis, SHARED, { value: {} });

/** Jest drops the `globals` of a root config that lists projects, so its settings wait here for the sequencer. */
export const shared: Shared = Reflect.get(globalThis, SHARED);
