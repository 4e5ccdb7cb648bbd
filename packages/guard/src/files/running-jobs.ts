import { type Call, patch } from '@leaktight/resources';
import { type Binding, bindingOf } from '../bindings.ts';

// From Node 26 on, reading, writing or copying a whole file is one job, which Node does not list among its requests.

const JOBS = ['ReadFileJob', 'WriteFileJob', 'CpDirJob'];

/** The running jobs, by number. It is a plain object, because the heap check would see additions to a Set. */
const running: Record<string, object> = Object.create(null);
let started = 0;
let isFollowing = false;

/** A job calls its `ondone`, unless `run` returns why it did not start. */
function run(call: Call<Binding>): unknown {
  const job = call.receiver;
  const error = call.proceed();
  const { ondone } = job;
  if (error !== undefined || typeof ondone !== 'function') return error;
  const key = `job ${started++}`;
  running[key] = job;
  job.ondone = function (this: unknown, ...results: unknown[]) {
    delete running[key];
    return Reflect.apply(ondone, this, results);
  };
  return error;
}

/** The jobs that have yet to call back. The first call starts following them, so earlier jobs are not listed. */
export function runningFileJobs(): object[] {
  if (isFollowing) return Object.values(running);
  isFollowing = true;
  try {
    const binding = bindingOf('fs');
    for (const name of JOBS) patch(binding[name]?.prototype ?? {}, 'run', run);
  } catch {
    // Node's permission model closes the binding.
  }
  return [];
}
