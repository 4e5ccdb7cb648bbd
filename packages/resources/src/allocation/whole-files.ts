import { nextTick } from '../clock.ts';
import { pathLabel } from '../files/path-label.ts';
import { type AnyFunction, type Call, patch } from '../patch.ts';
import type { Request } from '../resource.ts';
import { request } from '../tracking.ts';
import { untrackedButGuarded } from '../untracked.ts';
import { allows, hasGate } from './gate.ts';
import { tooManyFiles } from './refusal.ts';

// These open a file and close it again. They cannot leak, but they can fail, so only a hook needs to see them.
const OPERATIONS = ['readFile', 'writeFile', 'appendFile'];

function ask(call: Call): Request | undefined {
  return hasGate() && pathLabel(call.args[0]) !== '' ? request('fd', call.entry) : undefined;
}

const refusal = (call: Call) => tooManyFiles('open', pathLabel(call.args[0]));

function done({ number, frames }: Request, call: Call): void {
  allows({ op: 'free', kind: 'fd', size: 0, number, frames, released: call.args[0] });
}

function synchronously(call: Call): unknown {
  const asked = ask(call);
  if (asked?.refused) throw refusal(call);
  try {
    // Pause tracking, so that Node's own call of `openSync` does not capture the stack again.
    return untrackedButGuarded(() => call.proceed());
  } finally {
    if (asked) done(asked, call);
  }
}

function withCallback(call: Call): unknown {
  const callback = call.args.at(-1) as AnyFunction;
  const asked = typeof callback === 'function' ? ask(call) : undefined;
  if (asked?.refused) return nextTick(callback, refusal(call));
  if (asked) {
    call.args[call.args.length - 1] = (...results: unknown[]) => {
      done(asked, call);
      return callback(...results);
    };
  }
  return call.proceed();
}

function withPromise(call: Call): unknown {
  const asked = ask(call);
  if (asked?.refused) return Promise.reject(refusal(call));
  return asked ? call.proceed<Promise<unknown>>().finally(() => done(asked, call)) : call.proceed();
}

export function interceptWholeFiles(): void {
  const fs = process.getBuiltinModule('node:fs');
  for (const name of OPERATIONS) {
    patch(fs, `${name}Sync`, synchronously);
    patch(fs, name, withCallback);
    patch(fs.promises, name, withPromise);
  }
}
