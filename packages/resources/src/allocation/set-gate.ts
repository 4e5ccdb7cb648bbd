import { EventEmitter } from 'node:events';
import { announceRemovals } from '../listeners/emitters.ts';
import { nodeEventTarget } from '../listeners/event-targets.ts';
import { keepTracking } from '../tracking.ts';
import { interceptBuffers, stopInterceptingBuffers } from './buffers.ts';
import { type Gate, openGate } from './gate.ts';

let removalsPatched = false;

/**
 * Passes each allocation and release to `gate`. `ArrayBuffer` is intercepted in `realm`, which must
 * already be patched.
 */
export function setGate(gate: Gate | undefined, realm: typeof globalThis): void {
  openGate(gate);
  keepTracking(gate !== undefined);
  if (!gate) {
    stopInterceptingBuffers();
    return;
  }
  interceptBuffers(realm);
  if (removalsPatched) return;
  removalsPatched = true;
  announceRemovals(EventEmitter.prototype, ['off', 'removeListener', 'removeAllListeners']);
  announceRemovals(nodeEventTarget, ['removeEventListener']);
}
