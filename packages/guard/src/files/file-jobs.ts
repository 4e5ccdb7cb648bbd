import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { type Call, nextTick, patch, wrapClass } from '@leaktight/resources';
import { type Binding, intercept } from '../bindings.ts';
import { Refusal } from '../reach.ts';
import { dropRequest } from '../requests.ts';

import { isRefused, isRetrying, throwIfRefused, watching } from '../watch.ts';
import { copyFolder, FILE_RULES, type FileRule, opensToWrite, writeWhole } from './file-rules.ts';
import { noteRead } from './reads.ts';

function outsideBy(rule: FileRule | undefined, args: unknown[]): string | undefined {
  const watch = watching();
  return watch && rule?.(args, watch.scratch);
}

/** Intercepts a job's `run`, which returns an error, and does not throw, when the job cannot start. */
function run(call: Call, what: string | undefined): unknown {
  if (what === undefined || !isRefused(what)) return call.proceed();
  dropRequest(call.receiver);
  // A job that seems to start, and never ends, stops a loop that retries.
  return isRetrying() ? undefined : new Refusal(what);
}

/** Guards `fs.readFile` itself, because it has saved its job's class, and a job does not expose its flags. */
function readFile(call: Call): unknown {
  const [path, options, callback] = call.args as [unknown, { flag?: unknown } | undefined, (error: Error) => void];
  noteRead(path);
  const flag = options?.flag ?? 'r';
  const empties = typeof flag === 'number' ? opensToWrite(flag) : /[wa]/.test(String(flag));
  const place = path instanceof URL && empties ? fileURLToPath(path) : path;
  const what = empties && typeof place !== 'number' ? outsideBy(writeWhole, [place]) : undefined;
  return what !== undefined && isRefused(what) ? nextTick(callback, new Refusal(what)) : call.proceed();
}

/** From Node 26 on, some work is one native job, with no call of `open` or `write`. */
export function guardFileJobs(binding: Binding, unknownClasses: string[]): void {
  if (binding.WriteFileJob) {
    intercept(binding.WriteFileJob.prototype, 'run', (call) => run(call, outsideBy(writeWhole, call.args)));
  }
  // A read can be given flags that create or empty the file.
  if (binding.ReadFileJob) patch(fs, 'readFile', readFile);
  for (const [name, rule] of [
    ['CpDirJob', copyFolder],
    ['ReadFileJob', FILE_RULES.open],
  ] as const) {
    if (!binding[name]) continue;
    binding[name] = wrapClass(binding[name], (call) => {
      if (name === 'ReadFileJob') noteRead(call.args[0]);
      const what = outsideBy(rule, call.args);
      if (what !== undefined) throwIfRefused(what);
      return call.proceed();
    });
  }
  for (const name of unknownClasses) {
    patch(binding[name].prototype ?? {}, 'run', (call) => run(call, `running Node's ${name}`));
  }
}
