/**
 * Whose statement keeps the entries. `test` is a test's own code, `test-helper` is a double or a test tool, and
 * `own-records` is the runner or a known library keeping records for itself.
 */
export type Owner = 'project' | 'dependency' | 'test' | 'test-helper' | 'own-records';

/**
 * What the entries are filed under:
 *
 * - `none`: a list, a chain, or resources such as listeners.
 * - `objects`: each key is an object.
 * - `unrepeatable`: random ids, clock readings, or a counter that only goes up.
 * - `callers`: other values that the program's source does not spell out, such as user ids.
 * - `programs`: the program's own words, classes or symbols, of which there are only so many.
 */
export type Keys = 'none' | 'objects' | 'unrepeatable' | 'callers' | 'programs';

/**
 * The ways in which a holder can stop growing, each named for the experiment that tries it:
 *
 * - `expiry`: move the clocks on, and see whether old entries go.
 * - `limit`: fill the holder to its limit, and see whether it stays there.
 * - `soak`: replay the test some hundreds of times, and see whether its keys or its clean-ups come round again.
 */
export type Bound = 'expiry' | 'limit' | 'soak';

/**
 * `replay` runs the test a few more times. `new-keys` does the same, but first moves the test's entries to other keys,
 * so that each run meets the map as a new user would.
 */
export type Experiment = 'replay' | 'new-keys' | Bound;

export interface NotTried {
  outcome: 'not-tried';
  why: string;
  /** What the user could set to allow it. */
  setting?: string | undefined;
  /** It was to be tried, and time or memory ran out, or the test could not be run any more. */
  wasCutShort?: boolean;
}

/** `held`: the holder stopped growing. `broke`: it went on. */
export type Result = { outcome: 'held' | 'broke' } | NotTried;

/** What one test's real run had left in a holder when the file's teardown was over. */
export interface RealRun {
  /** The entries of this test that were still there. */
  left: number;
  /** How many of the file's tests left some there by the same statement, and how many they left together. */
  tests: number;
  entries: number;
  /** The holder is known to be older than the test, so it is not a fixture that the next test would replace. */
  isOlderThanTest: boolean;
}

/** What reading the holder's source showed. It can hold an error back, and never clears a holder. */
export interface Source {
  removes: boolean;
  suggests: Bound[];
  /** A teardown hook goes through the entries, as it does with a list of things to close. */
  isVisitedByTeardown?: boolean;
  /** The holder belongs to an object whose method the project or the test called, as a subject's buffer does. */
  isCallersObject?: boolean;
  /** The keeping function looks for the entry first, as a cache does. */
  isSearchedFirst?: boolean;
}

/** All that the rule knows of one holder and one test. It has no names and no times, so no verdict can turn on them. */
export interface HolderEvidence {
  owner: Owner;
  keys: Keys;
  /** False where the entries are only numbers, or things that exist anyway. */
  gainsObjects: boolean;
  /** The entries are listeners, workers or other resources that do not hold the process open. */
  isResource?: boolean;
  /** Missing where the keeping statement was not found, or its script cannot be read. */
  source?: Source | undefined;
  /** Missing where the real run was not seen to touch the holder. */
  realRun?: RealRun | undefined;
  experiments: Partial<Record<Experiment, Result>>;
  /**
   * Set where the user asked about one piece of code. A `callback` is repeated, and so is a test's `body`, on one
   * fixture. A `block` runs once, and either added to a collection or only filled a `slot`, which is a variable or a
   * property.
   */
  asked?: 'callback' | 'body' | 'block' | 'slot' | undefined;
}
