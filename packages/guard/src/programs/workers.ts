import { types } from 'node:util';
import type { Worker as Thread } from 'node:worker_threads';
import { anyKnown } from '@leaktight/known';
import { isCheckersWork, wrapClass } from '@leaktight/resources';
import { type Binding, intercept } from '../bindings.ts';
import { callersFrames } from '../reach.ts';
import { throwIfRefused } from '../watch.ts';

/*
 * Another thread has bindings of its own, which the guard is not on. Starting one and posting to it can be seen. Work
 * handed over through shared memory or a port of its own cannot, so while such a thread runs, any test may be using it.
 */

const threads = process.getBuiltinModule('node:worker_threads');
const SEARCH_DEPTH = 4;

let started: WeakRef<Thread>[] = [];
/** Known to have been given neither a port nor shared memory. */
const reachedOnlyByPosting = new WeakSet<object>();

/** Threads of libraries that are known to give them work only through `postMessage`. */
const waitsForPosts = new WeakSet<object>();
const postsToItsThreads = anyKnown((library) => library.postsToItsThreads);

const isRunning = (thread: Thread | undefined): thread is Thread => thread !== undefined && thread.threadId !== -1;
const runningThreads = (): Thread[] => started.map((thread) => thread.deref()).filter(isRunning);

export function hasUnwatchedThread(): boolean {
  return runningThreads().some((thread) => !reachedOnlyByPosting.has(thread) && !waitsForPosts.has(thread));
}

export function forgetThreads(): void {
  started = [];
}

function opensAnotherWay(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (ArrayBuffer.isView(value)) return types.isSharedArrayBuffer(value.buffer);
  if (types.isSharedArrayBuffer(value) || value instanceof threads.MessagePort) return true;
  const members = depth < SEARCH_DEPTH ? Object.values(Object.getOwnPropertyDescriptors(value)) : [];
  return members.some((member) => opensAnotherWay(member.value, depth + 1));
}

function noteStart(thread: Thread): void {
  // Node's own thread for module hooks only loads modules.
  const frames = isCheckersWork() || thread.constructor.name === 'InternalWorker' ? undefined : callersFrames();
  if (!frames) return;
  if (postsToItsThreads(frames[0]?.url ?? '')) waitsForPosts.add(thread);
  started = [...started.filter((earlier) => isRunning(earlier.deref())), new WeakRef(thread)];
}

export function guardWorkers(): void {
  const { prototype } = threads.Worker;
  const Emitter = Reflect.getPrototypeOf(threads.Worker) as typeof Thread;
  // Code may have saved the `Worker` class before the patch. Its constructor still calls `super()`,
  // so intercept that.
  const Base = new Proxy(Emitter, {
    construct(target, args, newTarget) {
      throwIfRefused('starting a worker thread');
      const thread = Reflect.construct(target, args, newTarget);
      noteStart(thread);
      return thread;
    },
  });
  Object.setPrototypeOf(threads.Worker, Base);
  threads.Worker = wrapClass(threads.Worker, (call) => {
    const thread = call.proceed<Thread>();
    const { workerData, transferList } = (call.args[1] ?? {}) as Binding;
    if (!opensAnotherWay([workerData, transferList])) reachedOnlyByPosting.add(thread);
    return thread;
  });
  intercept(prototype, 'postMessage', (call) => {
    throwIfRefused('sending to a worker thread');
    if (reachedOnlyByPosting.has(call.receiver) && opensAnotherWay(call.args))
      reachedOnlyByPosting.delete(call.receiver);
    return call.proceed();
  });
  intercept(threads.BroadcastChannel.prototype, 'postMessage', (call) => {
    if (runningThreads().length > 0) throwIfRefused('broadcasting to a worker thread');
    return call.proceed();
  });
}
