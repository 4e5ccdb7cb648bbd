import type { MessagePort } from 'node:worker_threads';
import { outOfMemory } from '../allocation/refusal.ts';
import { type Call, patch } from '../patch.ts';
import { request } from '../tracking.ts';
import { announceBefore, type HandleType, type NativeHandle, trackHandle } from './handle.ts';

type NodePort = MessagePort & NativeHandle;

// A port's first 'message' listener refs it. A Worker's ports are ref'd from other modules, and are part of it.
const THROUGH_LISTENING = {
  throughNode: /^node:internal\/(worker\/io|event_target)$/,
  throughChecker: true,
};

const closing = new WeakSet<object>();

/** A port counts from when it listens, because only then does it hold the process open. */
const PORT: HandleType<NodePort> = {
  kind: 'port',
  className: 'MessagePort',
  fix: 'close() it in teardown',
  state: (port) => (port.hasRef?.() && !closing.has(port) ? 'open' : 'closed'),
  keepsAlive: () => true,
  release: (port) => port.close(),
};

function ref(call: Call<NodePort>): unknown {
  const asked = call.receiver.hasRef?.() ? undefined : request('port', call.entry, THROUGH_LISTENING);
  if (asked?.refused) throw outOfMemory('a message port');
  if (asked) trackHandle(asked, PORT, call.receiver, 'waiting for messages');
  return call.proceed();
}

export function trackPorts(): void {
  const { prototype } = process.getBuiltinModule('node:worker_threads').MessagePort;
  patch(prototype, 'ref', ref);
  patch<NodePort>(prototype, 'close', (call) => {
    closing.add(call.receiver);
    return call.proceed();
  });
  announceBefore(prototype, 'close');
}
