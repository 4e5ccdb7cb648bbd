import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { childEnvironment } from '../test/support/project.js';

const SAMPLE_MS = 100;
const TIME_LIMIT_MS = 20 * 60_000;

function readProcess(pid) {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    const field = (name) => Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
    return [{ pid: Number(pid), parent: field('PPid'), bytes: field('VmRSS') * 1024 }];
  } catch {
    return []; // It ended after it was listed.
  }
}

/** The resident memory of a process and all its descendants. */
function treeBytes(rootPid) {
  const processes = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap(readProcess);
  const tree = processes.filter(({ pid }) => pid === rootPid);
  for (const member of tree) tree.push(...processes.filter(({ parent }) => parent === member.pid));
  return tree.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Runs Node to its end. `peakBytes` is undefined on a system without /proc. */
export function measureNode(args, { cwd, env }) {
  const started = performance.now();
  const child = spawn(process.execPath, args, {
    cwd,
    env: childEnvironment(env),
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: TIME_LIMIT_MS,
  });
  const result = { stdout: '', output: '', peakBytes: undefined };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    result.stdout += text;
    result.output += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    result.output += text;
  });
  const sample = () => {
    result.peakBytes = Math.max(result.peakBytes ?? 0, treeBytes(child.pid));
  };
  const sampler = existsSync('/proc/self/status') ? setInterval(sample, SAMPLE_MS) : undefined;
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => {
      clearInterval(sampler);
      resolve({ ...result, code, signal, ms: performance.now() - started });
    });
  });
}
