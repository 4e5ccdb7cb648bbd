import type { EventEmitter } from 'node:events';
import { releasing } from '../allocation/gate.ts';
import { tooManyFiles } from '../allocation/refusal.ts';
import { type HandleType, isRefd, type NativeHandle, trackHandle } from '../handles/handle.ts';
import { type Call, patch } from '../patch.ts';
import { request } from '../tracking.ts';
import { pathLabel } from './path-label.ts';

const fs = process.getBuiltinModule('node:fs');
const { unwatchFile } = fs;

type Watcher = EventEmitter & { _handle?: NativeHandle | null; close(): void };

// On Linux a recursive watcher is a plain object over other watchers, with no handle of its own to read.
const closed = new WeakSet<object>();
const unrefd = new WeakSet<object>();
const watchedPrototypes = new WeakSet<object>();
const polledPaths = new WeakMap<object, string>();

const WATCHER: HandleType<Watcher> = {
  kind: 'watcher',
  className: 'FSWatcher',
  fix: 'close() it in teardown',
  state: (watcher) => (watcher._handle === null || closed.has(watcher) ? 'closed' : 'open'),
  keepsAlive: (watcher) => (watcher._handle?.hasRef ? isRefd(watcher._handle) : !unrefd.has(watcher)),
  release: (watcher) => watcher.close(),
};

const POLLER: HandleType<Watcher> = {
  ...WATCHER,
  className: 'StatWatcher',
  fix: 'call fs.unwatchFile() in teardown',
  release: (watcher) => unwatchFile(polledPaths.get(watcher) ?? ''),
};

/** Node does not export the watchers' classes, so each is patched when its first instance appears. */
function followClassOf(watcher: Watcher): void {
  const prototype = Object.getPrototypeOf(watcher);
  if (watchedPrototypes.has(prototype)) return;
  watchedPrototypes.add(prototype);
  const before = (method: string | string[], note: (watcher: object) => void) =>
    patch<object>(prototype, method, (call) => {
      note(call.receiver);
      return call.proceed();
    });
  before('unref', (instance) => unrefd.add(instance));
  before('ref', (instance) => unrefd.delete(instance));
  before(['close', 'stop'], (instance) => {
    releasing(instance);
    closed.add(instance);
  });
}

function watch(type: HandleType<Watcher>, call: Call): unknown {
  const asked = request('watcher', call.entry);
  if (!asked) return call.proceed();
  const path = pathLabel(call.args[0]);
  if (asked.refused) throw tooManyFiles('watch', path);
  const watcher = call.proceed<Watcher>();
  // Node returns the same watcher to everyone who polls one file.
  if (polledPaths.has(watcher)) return watcher;
  if (type === POLLER) polledPaths.set(watcher, path);
  if ((call.args[1] as { persistent?: boolean } | undefined)?.persistent === false) unrefd.add(watcher);
  followClassOf(watcher);
  trackHandle(asked, type, watcher, `watching ${path}`);
  return watcher;
}

export function trackWatchers(): void {
  patch(fs, 'watch', (call) => watch(WATCHER, call));
  patch(fs, 'watchFile', (call) => watch(POLLER, call));
}
