import type { ResourceKind } from '../../protocol.ts';
import { prototypeOf, wrapConstructor, wrapMethod } from '../wrap.ts';
import { type Resource, type Tracked, track } from './ledger.ts';

interface HandleClass {
  className: string;
  kind: ResourceKind;
  closer: 'close' | 'terminate';
  /** From this `readyState` on it is closing or closed, as when the other side has ended it. */
  closedFrom?: number;
}

const CLASSES: HandleClass[] = [
  { className: 'BroadcastChannel', kind: 'port', closer: 'close' },
  { className: 'WebSocket', kind: 'socket', closer: 'close', closedFrom: 2 },
  { className: 'EventSource', kind: 'socket', closer: 'close', closedFrom: 2 },
  { className: 'Worker', kind: 'worker', closer: 'terminate' },
];

type Handle = { readyState?: number } & Record<HandleClass['closer'], () => void>;

const records = new WeakMap<object, Resource | undefined>();
const objectUrls = new Map<unknown, Resource | undefined>();
const runningWorkers = new Set<object>();

/** Whether a worker is running. It has a network of its own, so no guard in the page holds for it. */
export const hasRunningWorker = (): boolean => runningWorkers.size > 0;

function handleOf(
  { className, kind, closer, closedFrom = 1 }: HandleClass,
  weak: WeakRef<Handle>,
  detail: string,
): Tracked {
  return {
    isOpen: () => {
      const handle = weak.deref();
      return handle !== undefined && (handle.readyState ?? 0) < closedFrom;
    },
    describe: () => ({ kind, className, detail, fix: `${closer}() it when you are done with it` }),
    // Closing a socket would tell its server, which no plain run does before the page goes.
    release: () => kind === 'port' && weak.deref()?.close(),
  };
}

/** Without the parts that differ between runs or may be secret. */
function labelOf(address: unknown): string {
  const text = String(address);
  return /^(blob|data):/.test(text) ? 'an inline script' : text.replace(location.origin, '').replace(/\?.*/s, '');
}

function objectUrlOf(url: string, bytes: number | undefined): Tracked {
  return {
    isOpen: () => true,
    describe: () => ({
      kind: 'object-url',
      className: 'ObjectURL',
      detail: 'of a Blob',
      bytes,
      fix: 'call URL.revokeObjectURL() when you are done with it',
    }),
    release: () => URL.revokeObjectURL(url),
  };
}

export function trackHandles(): void {
  for (const type of CLASSES) {
    wrapConstructor<Handle>(type.className, ([address], proceed) => {
      const handle = proceed();
      records.set(handle, track(handleOf(type, new WeakRef(handle), labelOf(address))));
      if (type.kind === 'worker') runningWorkers.add(handle);
      return handle;
    });
    wrapMethod<object>(prototypeOf(type.className), type.closer, (handle, _, proceed) => {
      records.get(handle)?.closed();
      runningWorkers.delete(handle);
      return proceed();
    });
  }
  wrapConstructor('SharedWorker', (_, proceed) => {
    const worker = proceed();
    runningWorkers.add(worker);
    return worker;
  });
  wrapMethod(URL, 'createObjectURL', (_, [blob], proceed) => {
    const url = proceed() as string;
    objectUrls.set(url, track(objectUrlOf(url, (blob as Blob).size)));
    return url;
  });
  wrapMethod(URL, 'revokeObjectURL', (_, [url], proceed) => {
    objectUrls.get(url)?.closed();
    objectUrls.delete(url);
    return proceed();
  });
}
