import { type Call, patch } from '@leaktight/resources';
import { type Binding, bindingOf } from '../bindings.ts';

// From Node 26 on, reading, writing or copying a whole file is one job, which Node does not list among its requests.

const JOBS = ['ReadFileJob', 'WriteFileJob', 'CpDirJob'];

/** By number. It is no Set, so that the heap check does not see additions to it. */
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

/** Those that have started since the first call, and have yet to call back. */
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
