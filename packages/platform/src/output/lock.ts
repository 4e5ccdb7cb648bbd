import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode, fs, kill, now, sleepSync } from '../originals.ts';

const POLL_MS = 2;

// Read at load, so that all workers agree, whatever their tests do to the environment.
const temporaryFolder = tmpdir();

/** A folder that only this user can write, shared by all of the user's processes. */
export function sharedFolder(): string {
  const user = process.getuid?.();
  const folder = join(temporaryFolder, `leaktight-${user ?? 'user'}`);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (user !== undefined && fs.lstatSync(folder).uid !== user) throw new Error(`${folder} belongs to another user`);
  return folder;
}

export function isAlive(pid: number): boolean {
  try {
    return kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function holderOf(lock: string): number | undefined {
  try {
    return Number(fs.readFileSync(lock, 'utf8'));
  } catch {
    return undefined;
  }
}

function tryLock(lock: string): boolean {
  try {
    fs.writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    return false;
  }
}

function unlock(lock: string): void {
  try {
    fs.unlinkSync(lock);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
}

/** Removing is itself locked, or a second waiter could remove the lock that the first has just taken. */
function removeIfAbandoned(lock: string): void {
  const isAbandoned = () => {
    const holder = holderOf(lock);
    return holder !== undefined && holder > 0 && !isAlive(holder);
  };
  if (!isAbandoned() || !tryLock(`${lock}.removal`)) return;
  if (isAbandoned()) unlock(lock);
  unlock(`${lock}.removal`);
}

/**
 * Blocks until no other thread or process holds `lock`, or takes it over after `patienceMs`.
 * Returns a function that releases it.
 */
export function acquireLock(lock: string, patienceMs = Number.POSITIVE_INFINITY): () => void {
  const deadline = now() + patienceMs;
  while (!tryLock(lock) && now() < deadline) {
    removeIfAbandoned(lock);
    sleepSync(POLL_MS);
  }
  return () => unlock(lock);
}
