import type { ChildProcess } from 'node:child_process';
import { hasGate, releasing } from '../allocation/gate.ts';
import { UV_EMFILE } from '../allocation/refusal.ts';
import { type Call, patch } from '../patch.ts';
import { request } from '../tracking.ts';
import { type HandleType, isRefd, type NativeHandle, trackHandle } from './handle.ts';

type NodeChild = ChildProcess & { _handle?: (NativeHandle & { spawn(): number }) | null };

const LONGEST_COMMAND = 120;
const THROUGH_NODE = { throughNode: /^node:(child_process|internal\/cluster)/ };

const CHILD: HandleType<NodeChild> = {
  kind: 'process',
  className: 'ChildProcess',
  fix: "kill() it in teardown, or wait for its 'exit' event",
  state: (child) => (!child._handle || child.pid === undefined ? 'closed' : child.killed ? 'closing' : 'open'),
  keepsAlive: (child) => isRefd(child._handle),
  describe(child) {
    const command = child.spawnargs.join(' ');
    return command.length > LONGEST_COMMAND ? `${command.slice(0, LONGEST_COMMAND)}…` : command;
  },
  release(child) {
    child.kill('SIGKILL');
    // The child's own children may keep the other ends of these pipes open.
    for (const pipe of child.stdio) pipe?.destroy();
  },
};

function spawn(call: Call<NodeChild>): unknown {
  const child = call.receiver;
  const asked = request('process', call.entry, THROUGH_NODE);
  if (asked?.refused && child._handle) child._handle.spawn = () => UV_EMFILE;
  const result = call.proceed();
  if (!asked || asked.refused) return result;
  trackHandle(asked, CHILD, child);
  if (hasGate() && child._handle) {
    patch(child._handle, 'onexit', (exit) => {
      releasing(child);
      return exit.proceed();
    });
  }
  return result;
}

export function trackProcesses(): void {
  patch(process.getBuiltinModule('node:child_process').ChildProcess.prototype, 'spawn', spawn);
}
