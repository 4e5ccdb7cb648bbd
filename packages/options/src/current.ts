import { setProjectCode } from '@leaktight/known';
import { readConfigFile } from './config-file.ts';
import { addConfigured, configuredLayers, dropConfigured } from './configured.ts';
import { environmentOptions } from './environment.ts';
import { mergeOptions } from './merge.ts';
import { OPTIONS_SHAPE } from './option-shapes.ts';
import { DEFAULT_OPTIONS, type Options } from './options.ts';
import { locateProject, type ProjectLocation } from './project.ts';
import { checkShape } from './shape.ts';

const startFolder = process.cwd();

let location: ProjectLocation | undefined;
let testFile: string | undefined;
/** Read once for each test file, so that a test that changes `process.env` does not change its own check. */
let outside: { file: Partial<Options>; environment: Partial<Options> } | undefined;
let merged: Options | undefined;
let fromRunner: Partial<Options>[] = [];

function locate(folder: string, testFile?: string): ProjectLocation {
  location = locateProject(folder);
  setProjectCode(location.root, testFile);
  return location;
}

export function project(): ProjectLocation {
  return location ?? locate(startFolder);
}

/** Makes the next `currentOptions()` read the config file and the environment again. */
function reloadOptions(): void {
  outside = undefined;
  merged = undefined;
}

/** `folder` is the runner's root. `projectRoot()` is that folder or one above it. */
export function setProjectRoot(folder: string, testFile?: string): void {
  locate(folder, testFile);
  reloadOptions();
}

/** The folder of the config file or, without one, of the nearest package.json. Portable paths start here. */
export const projectRoot = (): string => project().root;

export const configFilePath = (): string | undefined => project().configFile;

export function setTestFile(portableFile: string): void {
  testFile = portableFile;
}

export const checkOptions = (options: unknown, source: string): Partial<Options> =>
  checkShape(OPTIONS_SHAPE, options, () => source) as Partial<Options>;

/** The options as they would be with another config file, for following its edits. */
export function optionsWithFile(file: Partial<Options>): Options {
  const environment = outside?.environment ?? environmentOptions(process.env);
  return [file, ...fromRunner, ...configuredLayers(), environment].reduce<Options>(mergeOptions, DEFAULT_OPTIONS);
}

/** Sets the options given to the Vitest plugin or to `withLeaktight`, which have already validated them. */
export function setRunnerOptions(layers: Partial<Options>[]): void {
  fromRunner = layers;
  merged = undefined;
}

/** The plugin and `withLeaktight` end the run with a summary. A setup file or an environment alone cannot. */
export const hasClosingSummary = (): boolean => fromRunner.length > 0;

/** Defaults, then the config file, the runner's config, `configure()`, `LEAKTIGHT_*` and `overrides`. Throws `ConfigError`. */
export function currentOptions(overrides?: Partial<Options>): Options {
  if (merged === undefined) {
    const path = configFilePath();
    outside ??= { file: path === undefined ? {} : readConfigFile(path), environment: environmentOptions(process.env) };
    merged = optionsWithFile(outside.file);
  }
  return overrides === undefined ? merged : mergeOptions(merged, checkOptions(overrides, 'leaktight options'));
}

/** `realm` is the caller's global object. */
export function configure(options: Partial<Options>, realm: object = globalThis): void {
  addConfigured(checkOptions(options, 'configure()'), realm);
  merged = undefined;
}

/** Undoes the `configure()` calls of the test file that has finished. */
export function resetConfigured(): void {
  dropConfigured(testFile);
  testFile = undefined;
  reloadOptions();
}
