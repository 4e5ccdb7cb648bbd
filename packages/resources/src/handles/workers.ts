import type { Worker } from 'node:worker_threads';
import { hiddenField } from '@leaktight/known';
import { hasGate, releasing } from '../allocation/gate.ts';
import { type Call, patch, replace, wrapClass } from '../patch.ts';
import { request } from '../tracking.ts';
import { untracked } from '../untracked.ts';
import { type HandleType, isRefd, type NativeHandle, noteRef, trackHandle } from './handle.ts';

const terminating = new WeakSet<object>();

const WORKER: HandleType<Worker> = {
  kind: 'worker',
  className: 'Worker',
  fix: 'await its terminate() in teardown',
  state: (worker) => (worker.threadId === -1 ? 'closed' : terminating.has(worker) ? 'closing' : 'open'),
  keepsAlive: (worker) => isRefd(hiddenField<NativeHandle>(worker, 'kHandle')),
  release: (worker) => void worker.terminate(),
};

function startWorker(call: Call): Worker {
  const asked = request('worker', call.entry);
  if (asked?.refused) {
    throw Object.assign(new Error('Worker initialization failure: EMFILE'), { code: 'ERR_WORKER_INIT_FAILED' });
  }
  const worker = call.proceed<Worker>();
  if (!asked) return worker;
  const [source, options] = call.args as [unknown, { eval?: boolean } | undefined];
  trackHandle(asked, WORKER, worker, options?.eval ? 'inline code' : String(source).slice(0, 200));
  if (hasGate()) untracked(() => worker.prependOnceListener('exit', () => releasing(worker)));
  return worker;
}

export function trackWorkers(): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  patch<Worker>(threads.Worker.prototype, 'terminate', (call) => {
    releasing(call.receiver);
    terminating.add(call.receiver);
    return call.proceed();
  });
  patch<Worker>(threads.Worker.prototype, 'ref', (call) => {
    noteRef(call.receiver);
    return call.proceed();
  });
  replace(threads, 'Worker', wrapClass(threads.Worker, startWorker));
}
