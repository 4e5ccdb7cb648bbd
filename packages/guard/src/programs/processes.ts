import os from 'node:os';
import { basename } from 'node:path';
import { type Call, hiddenField, patch } from '@leaktight/resources';
import { type Binding, bindingOf, errorNumber, intercept } from '../bindings.ts';
import { followOutletCloses, handleOpened } from '../outlets.ts';
import { callersFrames, Refusal } from '../reach.ts';
import { isRefused, isReplaySession, isRetrying, refusing } from '../watch.ts';

/** Only the program is named, since arguments can hold secrets. Newer versions of Node pass no options object. */
function running([first, second]: unknown[]): string {
  const { file, args } = typeof first === 'string' ? { file: first, args: second } : (first as Binding);
  const shellCommand = /^(-c|\/c)$/.test(args?.at(-2)) ? String(args.at(-1)) : '';
  const program = shellCommand.split(/\s+/).find((word) => word !== '' && !word.includes('=')) ?? file;
  return `running ${basename(program.replace(/["']/g, ''))}`;
}

/**
 * Signal 0 only tests whether a process exists. Any other is refused, even to this process: it
 * would arrive later, perhaps when its handler is gone, and end the run.
 */
function sendSignal(call: Call): unknown {
  const [pid, signal] = call.args;
  if (signal === 0 || !isRefused(`signalling process ${pid}`)) return call.proceed();
  return isRetrying() ? 0 : errorNumber('EACCES');
}

/** Node reports a failed spawn through `onexit`. To stop a loop that retries, clean up without reporting it. */
function refuseSpawn(handle: Binding): number {
  if (isRetrying()) {
    handle.onexit = () => {
      const child = hiddenField<Binding>(handle, 'owner_symbol');
      for (const stream of child?.stdio ?? []) stream?.destroy();
      if (child) child._handle = null;
      handle.close();
    };
  }
  return errorNumber('EACCES');
}

function spawnSync(call: Call): unknown {
  if (!isRefused(running(call.args))) return call.proceed();
  if (isRetrying()) return { status: 0, signal: null, output: [null, Buffer.alloc(0), Buffer.alloc(0)], pid: 0 };
  return { error: errorNumber('EACCES'), status: null, signal: null, output: null, pid: 0 };
}

/**
 * A replay must never end the process, even if the guard is lifted for its test. Node and the
 * runner still may, as when the parent process has gone.
 */
function endProcess(call: Call): unknown {
  if (!isReplaySession() || !callersFrames()?.length) return call.proceed();
  isRefused('ending the process');
  throw new Refusal('ending the process');
}

function spawn(call: Call<Binding>): unknown {
  const what = running(call.args);
  if (isRefused(what)) return refuseSpawn(call.receiver);
  const error = call.proceed();
  if (error === 0) handleOpened(call.receiver, what);
  return error;
}

function guardPublic(holder: object | undefined, name: string, what: string): void {
  patch(holder ?? {}, name, refusing(what));
}

const guardedObjects = new WeakSet<object>();

/**
 * Patches public functions whose bindings cannot be reached. Call it for each sandbox, which has
 * its own copy of `process`.
 */
export function guardProcessObject(processObject: NodeJS.Process): void {
  if (guardedObjects.has(processObject)) return;
  guardedObjects.add(processObject);
  patch(processObject, ['reallyExit', 'abort', 'disconnect'], endProcess);
  guardPublic(processObject, 'execve', 'replacing the process');
  guardPublic(processObject, '_debugProcess', 'signalling a process');
  guardPublic(processObject.report, 'writeReport', 'writing a diagnostic report');
}

export function guardProcesses(): void {
  const { prototype } = bindingOf('process_wrap').Process;
  intercept(prototype, 'spawn', spawn);
  followOutletCloses(prototype);
  intercept(prototype, 'kill', (call) =>
    call.args[0] !== 0 && isRefused(`signalling process ${call.receiver.pid}`) ? errorNumber('ESRCH') : call.proceed(),
  );
  intercept(bindingOf('spawn_sync'), 'spawn', spawnSync);
  intercept(process, '_kill', sendSignal);
  guardProcessObject(process);
  guardPublic(os, 'setPriority', "changing a process's priority");
  guardPublic(process.getBuiltinModule('node:v8'), 'writeHeapSnapshot', 'writing a heap snapshot');
}
