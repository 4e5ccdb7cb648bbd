import type { JestEnvironment } from '@jest/environment';
import type { Config } from '@jest/types';
import { loadReplaced } from './jest-config/replaced-module.ts';
import { type Settings, settingsIn } from './jest-config/settings.ts';
import { addLeakCheck } from './jest-environment.ts';
import { loadRuntime } from './load-runtime.ts';
import { decodeOptions, OPTIONS_KEY } from './runner-options.ts';

type RuntimeArguments = [
  config: Config.ProjectConfig,
  environment: JestEnvironment,
  resolver: unknown,
  transformer: unknown,
  files: unknown,
  coverageOptions: Partial<Config.GlobalConfig>,
  testPath: string,
  /** Early releases of Jest 29 do not pass it. */
  globalConfig?: Config.GlobalConfig,
];
type RuntimeClass = new (...args: RuntimeArguments) => object;

const classes = new Map<string, RuntimeClass>();

function classFor(settings: Settings, rootDir: string): RuntimeClass {
  const key = JSON.stringify([settings, rootDir]);
  if (!classes.has(key)) classes.set(key, loadReplaced('runtime', settings, [rootDir]));
  return classes.get(key) as RuntimeClass;
}

/**
 * Jest's `runtime` option. Jest constructs it for each test file, once it has made the environment that the config,
 * a preset, a docblock or the command line asked for, and before any setup file runs.
 */
export default function Runtime(...args: RuntimeArguments): object {
  const [projectConfig, environment, , , , coverageOptions, path, globalConfig] = args;
  const settings = settingsIn(projectConfig) ?? { options: [] };
  Reflect.deleteProperty(environment.global, OPTIONS_KEY);
  const { setRunnerOptions } = loadRuntime();
  setRunnerOptions(settings.options.map(decodeOptions));
  addLeakCheck({
    environment,
    path,
    console: environment.global.console,
    projectConfig,
    globalConfig: globalConfig ?? (coverageOptions as Config.GlobalConfig),
  });
  const { teardown } = environment;
  // The worker's next file may belong to a project that has only `leaktight/jest`.
  environment.teardown = async () => {
    try {
      await teardown.call(environment);
    } finally {
      setRunnerOptions([]);
    }
  };
  return new (classFor(settings, projectConfig.rootDir))(...args);
}
