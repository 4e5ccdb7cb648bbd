import { interceptWholeFiles } from './allocation/whole-files.ts';
import { forgetIds } from './attachment.ts';
import { recordDeferred } from './deferred.ts';
import { trackDescriptors } from './files/descriptors.ts';
import { trackFileObjects } from './files/file-objects.ts';
import { trackPromiseWatchers } from './files/promise-watchers.ts';
import { forgetTempFiles, trackTempFiles } from './files/temp-files.ts';
import { trackWatchers } from './files/watchers.ts';
import { forgetGlobalStubs } from './global-stubs.ts';
import { trackDatagrams } from './handles/datagrams.ts';
import { trackLocks } from './handles/locks.ts';
import { trackNewerNode } from './handles/newer-node.ts';
import { trackPorts } from './handles/ports.ts';
import { trackProcesses } from './handles/processes.ts';
import { trackServers } from './handles/servers.ts';
import { trackSockets } from './handles/sockets.ts';
import { trackWorkers } from './handles/workers.ts';
import { forgetHotLoops } from './hot-loops.ts';
import { trackEmitters } from './listeners/emitters.ts';
import { dateAbortSignals, trackEventTargets } from './listeners/event-targets.ts';
import { forgetListeners } from './listeners/listener-list.ts';
import { forgetFileRoles } from './maker.ts';
import { forgetObjectUrls, trackObjectUrls } from './memory/object-urls.ts';
import { trackWasm } from './memory/wasm.ts';
import { trackInsertions } from './page/insertions.ts';
import { trackPageListeners } from './page/listeners.ts';
import { trackObservers } from './page/observers.ts';
import { adoptPage } from './page/page.ts';
import { shareNodeTimers, trackNodeTimers } from './timers/node-timers.ts';
import { forgetEndedTimers, forgetExcusedSites } from './timers/pending.ts';
import { forgetPredecessors } from './timers/predecessors.ts';
import { trackPromiseTimers } from './timers/promise-timers.ts';
import { trackWindowTimers } from './timers/window-timers.ts';
import { type Tracker, trackers } from './tracking.ts';

let installed = false;
const environments = new WeakSet<object>();

/** The patches stay for the life of the thread, because modules keep copies of them. Idle, they only pass calls on. */
function patchNode(): void {
  installed = true;

  trackNodeTimers();
  trackPromiseTimers();
  trackDescriptors();
  trackFileObjects();
  interceptWholeFiles();
  trackTempFiles();
  trackWatchers();
  trackPromiseWatchers();
  trackSockets();
  trackDatagrams();
  trackServers();
  trackProcesses();
  trackWorkers();
  trackPorts();
  trackLocks();
  trackNewerNode();
  trackObjectUrls();
  trackEmitters();
  trackEventTargets();
  process.getBuiltinModule('node:module').syncBuiltinESMExports();
}

/**
 * Patches Node, and a global object that tests run in. Call it again later to patch functions that
 * fake timers were hiding.
 */
export function patchRealm(realm: typeof globalThis): void {
  if (!installed) patchNode();
  shareNodeTimers(realm);
  const document: unknown = Reflect.get(realm, 'document');
  const isPage = typeof document === 'object' && document !== null && 'nodeType' in document;
  if (isPage) trackObservers(realm);
  // Patch each environment only once, so that a function which a test installs later is left as it
  // is.
  const environment = isPage ? document : realm;
  if (environments.has(environment)) return;
  environments.add(environment);
  dateAbortSignals(realm);
  trackWasm(realm);
  if (!isPage) return;
  trackWindowTimers(realm);
  const page = adoptPage(document);
  if (!page) return;
  trackPageListeners(realm, document, page);
  trackInsertions(page.window);
}

export function startTracker(tracker: Tracker): void {
  trackers.push(tracker);
}

export function stopTracker(tracker: Tracker): void {
  recordDeferred();
  const index = trackers.indexOf(tracker);
  if (index >= 0) trackers.splice(index, 1);
  if (trackers.length > 0) return;
  forgetListeners();
  forgetIds();
  forgetObjectUrls();
  forgetTempFiles();
  forgetGlobalStubs();
  forgetPredecessors();
  forgetEndedTimers();
  forgetExcusedSites();
  forgetHotLoops();
  forgetFileRoles();
}
