import os from 'node:os';
import { basename } from 'node:path';
import { type Call, patch } from '@leaktight/resources';
import { type Binding, bindingOf, errorNumber, intercept } from '../bindings.ts';
import { followOutletCloses, handleOpened } from '../outlets.ts';
import { isRefused, throwIfRefused } from '../watch.ts';

/** Only the program is named, since arguments can hold secrets. Newer versions of Node pass no options object. */
function running([first, second]: unknown[]): string {
  const { file, args } = typeof first === 'string' ? { file: first, args: second } : (first as Binding);
  const shellCommand = /^(-c|\/c)$/.test(args?.at(-2)) ? String(args.at(-1)) : '';
  const program = shellCommand.split(/\s+/).find((word) => word !== '' && !word.includes('=')) ?? file;
  return `running ${basename(program.replace(/["']/g, ''))}`;
}

/** Signal 0 only asks. One to this process is its own affair, unless nothing is left to handle it. */
function sendSignal(call: Call): unknown {
  const [pid, signal] = call.args;
  const isHandled = ([name, number]: [string, number]): boolean => number === signal && process.listenerCount(name) > 0;
  const isHarmless =
    signal === 0 || (Number(pid) === process.pid && Object.entries(os.constants.signals).some(isHandled));
  return !isHarmless && isRefused(`signalling process ${pid}`) ? errorNumber('EACCES') : call.proceed();
}

function spawn(call: Call<Binding>): unknown {
  const what = running(call.args);
  if (isRefused(what)) return errorNumber('EACCES');
  const error = call.proceed();
  if (error === 0) handleOpened(call.receiver, what);
  return error;
}

function guardPublic(holder: object | undefined, name: string, what: string): void {
  patch(holder ?? {}, name, (call) => {
    throwIfRefused(what);
    return call.proceed();
  });
}

const guardedObjects = new WeakSet<object>();

/** These have no binding within reach. A sandbox has its own copy of `process`. */
export function guardProcessObject(processObject: NodeJS.Process): void {
  if (guardedObjects.has(processObject)) return;
  guardedObjects.add(processObject);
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
  intercept(bindingOf('spawn_sync'), 'spawn', (call) =>
    isRefused(running(call.args))
      ? { error: errorNumber('EACCES'), status: null, signal: null, output: null, pid: 0 }
      : call.proceed(),
  );
  intercept(process, '_kill', sendSignal);
  guardProcessObject(process);
  guardPublic(os, 'setPriority', "changing a process's priority");
  guardPublic(process.getBuiltinModule('node:v8'), 'writeHeapSnapshot', 'writing a heap snapshot');
}
