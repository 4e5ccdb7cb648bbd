import { fs } from '../originals.ts';

export interface ProcessFacts {
  pid: number;
  parent: number;
  inForeground: boolean;
  /** Tells this process from an earlier one with the same id. */
  started: string;
}

/** The programs that runners start as their worker processes. */
const WORKER_PROGRAM = /[\\/](?:jest-worker|tinypool|vitest[\\/]dist[\\/]workers|mocha[\\/]lib[\\/]nodejs)[\\/]/;
const program = process.argv[1] ?? '';
const parentAtStart = process.ppid;

function fromProc(pid: number): ProcessFacts[] {
  try {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return [{ pid, parent: Number(fields[1]), inForeground: fields[2] === fields[5], started: fields[19] ?? '' }];
  } catch {
    return [];
  }
}

function fromPs(selection: string[]): ProcessFacts[] {
  if (process.platform === 'win32') return [];
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const columns = ['pid', 'ppid', 'pgid', 'tpgid', 'lstart'].flatMap((name) => ['-o', `${name}=`]);
  const lines = (spawnSync('ps', [...selection, ...columns], { encoding: 'utf8' }).stdout ?? '').split('\n');
  return lines.filter(Boolean).map((line) => {
    const [pid, parent, group, foreground, ...started] = line.trim().split(/[\s:]+/);
    return { pid: Number(pid), parent: Number(parent), inForeground: group === foreground, started: started.join('') };
  });
}

export function describeProcess(pid: number): ProcessFacts | undefined {
  return (process.platform === 'linux' ? fromProc(pid) : fromPs(['-p', String(pid)]))[0];
}

export function childrenOf(parent: number): number[] {
  const all =
    process.platform === 'linux'
      ? fs.readdirSync('/proc').map(Number).filter(Boolean).flatMap(fromProc)
      : fromPs(['-A']);
  return all.filter((facts) => facts.parent === parent).map(({ pid }) => pid);
}

/** The process that the user started: a worker process's parent, and otherwise this one. */
export function runnerPid(): number {
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  const isWorker = WORKER_PROGRAM.test(program) || process.env.NODE_TEST_CONTEXT !== undefined;
  return isMainThread && isWorker ? parentAtStart : process.pid;
}
