import { digestOf } from './digest.ts';

/**
 * These differ between two runs of one command: by worker, shell, terminal, package manager and CI job. They are whole
 * names, because an application's own variable can start like any of them, as GITHUB_CLIENT_ID does.
 */
const CHANGING_VARIABLES = new RegExp(
  `^(${[
    '(VITEST_(POOL|WORKER)|JEST_WORKER|TINYPOOL_WORKER)_ID|VITEST_MODE|LEAKTIGHT_.*',
    'NODE_(CHANNEL_(FD|SERIALIZATION_MODE)|UNIQUE_ID|V8_COVERAGE)',
    '_|PATH|Path|(OLD)?PWD|SHLVL|SECONDS|RANDOM|INVOCATION_ID|JOURNAL_STREAM|XDG_SESSION_ID',
    'SSH_(AUTH_SOCK|AGENT_PID|CLIENT|CONNECTION|TTY)',
    'COLUMNS|LINES|FORCE_(COLOR|TTY)|WINDOWID|(I?TERM_SESSION_ID|WT_SESSION)|TMUX(_PANE)?|VSCODE_(GIT_)?IPC_(HANDLE|HOOK_CLI)',
    'npm_(command|(node_)?execpath|lifecycle_(event|script)|config_user_agent)|INIT_CWD|BERRY_BIN_FOLDER',
    'GITHUB_(RUN_(ID|NUMBER|ATTEMPT)|(WORKFLOW_)?SHA|ENV|OUTPUT|PATH|STATE|STEP_SUMMARY)|RUNNER_TRACKING_ID',
    'CI_((JOB|PIPELINE)_(I?ID|URL)|JOB_(TOKEN|STARTED_AT)|PIPELINE_CREATED_AT|COMMIT_(SHORT_)?SHA)',
  ].join('|')})$`,
);

/**
 * Any variable may change what the code does, so all count. The exception is one that differs in
 * every run, which counts only if the code names it. Only the digest is stored, since variables
 * hold secrets.
 */
export function digestOfEnvironment(environment: NodeJS.ProcessEnv, sources: Buffer[] = []): string {
  const isNamed = (name: string): boolean =>
    sources.some((source) => source.includes(name) && new RegExp(`[.{,'"\`]\\s*${name}\\b`).test(source.toString()));
  const counts = (name: string): boolean => !CHANGING_VARIABLES.test(name) || (name !== '_' && isNamed(name));
  return digestOf(
    Object.entries(environment)
      .filter(([name]) => counts(name))
      .sort(),
  );
}
