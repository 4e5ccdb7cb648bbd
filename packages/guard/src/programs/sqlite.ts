import { type Call, loadQuietly, patch, wrapClass } from '@leaktight/resources';
import type { Binding } from '../bindings.ts';
import { refusing, throwIfRefused, unlessRefused } from '../watch.ts';

const IN_MEMORY = /^$|^(file:)?:memory:|^file:.*[?&]mode=memory/;
const NAMES_A_FILE = /(^|;|\*\/)\s*(attach\s+(?!(database\s+)?':memory:')|vacuum\b[^;]*\binto\b)/im;
const USES_DATABASE = ['open', 'exec', 'applyChangeset'];
const USES_STATEMENT = ['run', 'get', 'all', 'iterate'];

/** The databases, statements and tag stores that are known to be in memory. */
const inMemory = new WeakSet<object>();
const guardedPrototypes = new WeakSet<object>();

function locationOf(database: Binding): string | null | undefined {
  return database.isOpen ? database.location?.() : undefined;
}

function isOnFile({ receiver, args: [sql] }: Call<Binding>): boolean {
  const text = Array.isArray(sql) ? sql.join('?') : sql;
  // A statement that names a file means that the database no longer counts as being in memory.
  if (typeof text === 'string' && !('sourceSQL' in receiver) && NAMES_A_FILE.test(text)) inMemory.delete(receiver);
  return !inMemory.has(receiver);
}

function use(call: Call<Binding>): unknown {
  if (!isOnFile(call)) return call.proceed();
  return unlessRefused(`using node:sqlite on ${locationOf(call.receiver) ?? 'a file'}`, () => call.proceed());
}

function guardRunnable(prototype: object): void {
  if (!guardedPrototypes.has(prototype)) patch(prototype, USES_STATEMENT, use);
  guardedPrototypes.add(prototype);
}

function prepare(call: Call<Binding>): unknown {
  const made = use(call) as object | undefined;
  if (!made) return Object.fromEntries(USES_STATEMENT.map((name) => [name, () => []]));
  guardRunnable(Object.getPrototypeOf(made));
  if (inMemory.has(call.receiver)) inMemory.add(made);
  return made;
}

/** SQLite opens and writes its files in native code. A database that is older than the guard counts as on a file. */
export function guardSqlite(): void {
  const sqlite: Binding | undefined = loadQuietly('node:sqlite');
  if (!sqlite) return;
  const { prototype } = sqlite.DatabaseSync;
  patch(prototype, USES_DATABASE, use);
  patch(prototype, ['prepare', 'createTagStore'], prepare);
  patch(prototype, 'loadExtension', refusing('loading an SQLite extension'));
  patch(sqlite, 'backup', refusing('writing an SQLite backup'));
  guardRunnable(sqlite.StatementSync.prototype);
  sqlite.DatabaseSync = wrapClass(sqlite.DatabaseSync, (call) => {
    const location = String(call.args[0]);
    if (!IN_MEMORY.test(location)) throwIfRefused(`using node:sqlite on ${location}`);
    const database = call.proceed<object>();
    if (IN_MEMORY.test(location)) inMemory.add(database);
    return database;
  });
}
