import { isMainThread } from 'node:worker_threads';
import { anyKnown } from '@leaktight/known';
import { hashOf } from '@leaktight/model';
import { RUN_ID_VARIABLE, readBytes } from '@leaktight/options';
import { errorCode } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import type { Shard } from './run-results.ts';

/** Identifies a run. Each worker works out the same identity by itself, without asking the main process. */
export interface RunIdentity {
  /** The runner's main process, or 0 for a run that the user named. */
  pid: number;
  /** Tells this process from an earlier one with its pid, and from one on another machine. */
  stamp: string;
  shard?: Shard;
}

interface ProcessFacts {
  started: string;
  command: string;
}

const isWorkerScript = anyKnown(({ workerScripts }) => workerScripts);

// Read at load, before a test can replace them.
const { argv, pid: ownPid, platform, ppid } = process;
const signal = process.kill.bind(process);
const isForkedWorker =
  isMainThread &&
  ((process.send !== undefined && isWorkerScript(argv[1] ?? '')) || process.env.NODE_TEST_CONTEXT !== undefined);

function factsFromProc(pid: number): ProcessFacts | undefined {
  const read = (path: string): string => readBytes(`/proc/${path}`).toString();
  const stat = read(`${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  if (fields[0] === 'Z') return undefined;
  const started = `${read('sys/kernel/random/boot_id')} ${fields[19]}`;
  return { started, command: read(`${pid}/cmdline`).replaceAll('\0', ' ') };
}

function factsFromPs(pid: number): ProcessFacts {
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  const line = execFileSync('/bin/ps', ['-ww', '-o', 'lstart=', '-o', 'args=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const words = line.trim().split(/\s+/);
  return { started: words.slice(0, 5).join(' '), command: words.slice(5).join(' ') };
}

/** `undefined` when the process has ended. */
function factsOf(pid: number): ProcessFacts | undefined {
  try {
    if (platform === 'linux') return factsFromProc(pid);
    if (platform !== 'win32') return untracked(() => factsFromPs(pid));
  } catch {
    // The process has ended, or the system does not say when it started.
  }
  try {
    signal(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return undefined;
  }
  return { started: '', command: pid === ownPid ? argv.join(' ') : '' };
}

const stampOf = (facts: ProcessFacts | undefined): string =>
  hashOf([process.getBuiltinModule('node:os').hostname(), facts?.started]);

function shardIn(command: string): Shard | undefined {
  const match = /--shard[= ](\d+)\/(\d+)/.exec(command);
  return match === null ? undefined : { index: Number(match[1]), count: Number(match[2]) };
}

/** `command` names the runner's process, also in a run that the user named. */
type CurrentRun = RunIdentity & { command: string };

let current: CurrentRun | undefined;

export function currentRun(): CurrentRun {
  if (current === undefined) {
    const pid = isForkedWorker ? ppid : ownPid;
    const facts = factsOf(pid);
    const name = process.env[RUN_ID_VARIABLE];
    const stamp = stampOf(facts);
    const identity = name ? { pid: 0, stamp: hashOf([name]) } : { pid, stamp };
    current = { ...identity, command: `${pid}-${stamp}`, shard: shardIn(facts?.command ?? '') };
  }
  return current;
}

export function isRunning({ pid, stamp }: RunIdentity): boolean {
  const facts = pid === 0 ? undefined : factsOf(pid);
  return facts !== undefined && stampOf(facts) === stamp;
}
