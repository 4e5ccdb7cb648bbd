import { currentOptions } from '@leaktight/options';
import { acceptedIds, versionsInUse } from '@leaktight/results';
import type { FileDescription } from '../running/file-description.ts';
import { digestOf } from './digest.ts';

/** They differ between two runs of one command: by worker, shell, terminal, package manager and CI job. */
const PASSING_VARIABLES = new RegExp(
  `^(${[
    '(VITEST_(POOL|WORKER)|JEST_WORKER|TINYPOOL_WORKER)_ID|VITEST_MODE|NODE_(CHANNEL_.*|UNIQUE_ID|V8_COVERAGE)|LEAKTIGHT_.*',
    '_|PATH|(OLD)?PWD|SHLVL|SECONDS|RANDOM|SSH_.*|XDG_SESSION_.*|INVOCATION_ID|JOURNAL_STREAM|HOSTNAME',
    'COLUMNS|LINES|(FORCE_)?COLOR|FORCE_TTY|WINDOWID|(I?TERM|WT)_SESSION.*|TMUX.*|VSCODE_.*',
    'npm_.*|NODE|INIT_CWD|EDITOR|BERRY_BIN_FOLDER|PNPM_.*',
    '(GITHUB|RUNNER|ACTIONS|CI|CIRCLE|BUILDKITE)_.*',
  ].join('|')})$`,
  'i',
);

/** Any other variable may switch what the code does. Only this digest of them is stored. */
export function digestOfEnvironment(environment: NodeJS.ProcessEnv): string {
  return digestOf(
    Object.entries(environment)
      .filter(([name]) => !PASSING_VARIABLES.test(name))
      .sort(),
  );
}

/** What decides a file's verdicts, besides its environment, its tests and the files that it uses. */
export function circumstancesOf({ runnerConfig, isolated, compiledCode }: FileDescription): unknown[] {
  const { ids, idsByCause, problem } = acceptedIds();
  return [
    versionsInUse(),
    [process.platform, process.arch, process.execArgv],
    runnerConfig,
    // Without isolation the list has other files' modules too.
    isolated && compiledCode?.().map(digestOf).sort(),
    currentOptions(),
    [ids, idsByCause, problem],
  ];
}
