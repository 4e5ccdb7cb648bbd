import { causeText } from '@leaktight/model';
import { untracked } from '@leaktight/resources';
import { isLoaded } from './bindings.ts';
import { guardFiles } from './files/file-binding.ts';
import { watchLookups } from './files/reads.ts';
import { runningFileJobs } from './files/running-jobs.ts';
import { guardDatagrams } from './network/datagrams.ts';
import { guardHttp2 } from './network/http2.ts';
import { guardLookups } from './network/lookups.ts';
import { guardStreams } from './network/streams.ts';
import { forgetUnwatchedAddon, guardAddons, unwatchedAddon } from './programs/addons.ts';
import { forgetLocalStorage, guardLocalStorage, usesLocalStorage } from './programs/local-storage.ts';
import { guardProcesses, guardProcessObject } from './programs/processes.ts';
import { guardSqlite } from './programs/sqlite.ts';
import { forgetThreads, guardWorkers, hasUnwatchedThread } from './programs/workers.ts';
import { followCalculations, followWebCrypto } from './unlisted-work.ts';

const PARTS = [
  guardFiles,
  watchLookups,
  guardStreams,
  guardDatagrams,
  guardLookups,
  guardProcesses,
  guardWorkers,
  guardSqlite,
  guardAddons,
  guardLocalStorage,
  followCalculations,
  runningFileJobs,
];
/** Node's modules that reach the system without passing any binding that is guarded. */
const UNGUARDED_MODULES = ['wasi', 'ffi', 'quic', 'dtls'];

let outcome: { problem?: string } | undefined;

function installParts(): { problem?: string } {
  try {
    for (const install of PARTS) install();
    process.getBuiltinModule('node:module').syncBuiltinESMExports();
    return {};
  } catch (error) {
    return { problem: causeText(error) };
  }
}

/**
 * Installs the guard, or returns why it cannot. The patches stay for the life of the thread, and
 * only pass calls on while idle.
 */
export function installGuard(realm: typeof globalThis): string | undefined {
  outcome ??= untracked(installParts);
  if (outcome.problem === undefined) guardProcessObject(realm.process ?? process);
  return outcome.problem;
}

/** Guards what has been loaded since the last call. */
export function catchUp(): void {
  if (!outcome || outcome.problem !== undefined) return;
  untracked(guardHttp2);
  untracked(followWebCrypto);
}

/** Names something in use whose calls the guard cannot see. Any test may then be reaching outside through it. */
export function passesBelowGuard(): string | undefined {
  const builtIn = UNGUARDED_MODULES.find(isLoaded);
  if (builtIn) return `node:${builtIn}`;
  if (usesLocalStorage()) return "Node's localStorage";
  return hasUnwatchedThread() ? 'a running worker thread that has a port or shared memory' : unwatchedAddon();
}

/** Forgets the unguarded things that a file's sandbox used, since the next file gets a new sandbox. */
export function endFile(realm: typeof globalThis): void {
  if (realm === globalThis) return;
  forgetUnwatchedAddon();
  forgetThreads();
  forgetLocalStorage();
}
