import fs from 'node:fs';
import { devNull } from 'node:os';
import { type Call, nextTick, untracked } from '@leaktight/resources';
import { type Binding, bindingOf, intercept } from '../bindings.ts';
import { descriptorClosed, descriptorOpened, openersFrames } from '../outlets.ts';
import { callersFrames, Refusal } from '../reach.ts';
import { dropRequest } from '../requests.ts';
import { isRefused, isRetrying, type Watch, watching } from '../watch.ts';
import { guardFileJobs } from './file-jobs.ts';
import { FILE_RULES, type FileRule, OTHER_FUNCTIONS, opensToWrite } from './file-rules.ts';
import { absolutePath, placeOf } from './places.ts';
import { noteIfRead } from './reads.ts';

const { openSync } = fs;
const WRITES = new Set(['writeBuffer', 'writeBuffers', 'writeString', 'writeFileUtf8']);
let binding: Binding;
let calls = 0;

/** A call of the binding is synchronous unless it is given a request to call back, or asked for a promise. */
function requestOf({ args }: Call): Binding | undefined {
  return args.find((argument): argument is Binding => argument instanceof binding.FSReqCallback);
}

/** Answers a call in the binding's place. */
function answer(call: Call, error: Error | null, value?: unknown): unknown {
  const request = requestOf(call);
  if (request) {
    dropRequest(request);
    return nextTick(() => request.oncomplete(error, value));
  }
  if (call.args.includes(binding.kUsePromises)) return error ? Promise.reject(error) : Promise.resolve(value);
  if (error) throw error;
  return value;
}

function proceedThen(call: Call, onResult: (result: never) => void): unknown {
  const seen = (result: unknown): unknown => {
    onResult(result as never);
    return result;
  };
  const request = requestOf(call);
  if (!request)
    return call.args.includes(binding.kUsePromises)
      ? call.proceed<Promise<unknown>>().then(seen)
      : seen(call.proceed());
  const { oncomplete } = request;
  request.oncomplete = function (this: unknown, ...results: unknown[]) {
    if (!results[0]) seen(results[1]);
    return Reflect.apply(oncomplete, this, results);
  };
  return call.proceed();
}

function bytesOf(name: string, [, data, offset, length]: unknown[]): number {
  if (name === 'writeBuffers') return (data as Uint8Array[]).reduce((sum, { byteLength }) => sum + byteLength, 0);
  if (name !== 'writeBuffer') return Buffer.byteLength(data as string);
  return typeof length === 'number' ? length : (data as Uint8Array).byteLength - Number(offset ?? 0);
}

/**
 * Stops code that keeps retrying a refused call. An asynchronous call is never answered, and a
 * synchronous one appears to succeed but does nothing.
 */
function endRetries(name: string, call: Call): unknown {
  const request = requestOf(call);
  if (request) return dropRequest(request);
  if (call.args.includes(binding.kUsePromises)) return new Promise(() => undefined);
  if (WRITES.has(name)) return bytesOf(name, call.args);
  if (name === 'open') return untracked(() => openSync(devNull, 'r+'));
  return name === 'mkdtemp' ? `${call.args[0]}XXXXXX` : undefined;
}

function guarded(name: string, rule: FileRule, call: Call, { scratch, refuses }: Watch): unknown {
  const [first, flags] = call.args;
  // Writing to stdout or stderr does not count as reaching outside. A replay's output is dropped.
  if ((first === 1 || first === 2) && WRITES.has(name))
    return refuses && callersFrames() ? answer(call, null, bytesOf(name, call.args)) : call.proceed();
  const what = rule(call.args, scratch);
  if (what !== undefined && isRefused(what)) {
    return isRetrying() ? endRetries(name, call) : answer(call, new Refusal(what));
  }
  if (name === 'mkdtemp' && what === undefined) {
    return proceedThen(call, (made: string) => {
      const bytes =
        typeof made === 'string'
          ? Buffer.from(made, Buffer.isEncoding(flags as string) ? (flags as BufferEncoding) : 'utf8')
          : made;
      scratch.adopt(placeOf(bytes, 'itself'));
    });
  }
  if ((name !== 'open' && name !== 'openFileHandle') || !opensToWrite(flags)) return call.proceed();
  const isScratch = what === undefined;
  const frames = openersFrames();
  const outlet = frames && { what: what ?? `writing ${absolutePath(first)}`, frames };
  return proceedThen(call, (opened: number | { fd: number }) => {
    const descriptor = typeof opened === 'number' ? opened : opened.fd;
    if (isScratch) scratch.setDescriptor(descriptor, true);
    if (outlet) descriptorOpened(descriptor, outlet, isScratch);
  });
}

function guardFunction(name: string, rule: FileRule): void {
  intercept(binding, name, (call) => {
    calls++;
    const watch = watching();
    if (!watch) return call.proceed();
    noteIfRead(name, call.args, watch);
    return guarded(name, rule, call, watch);
  });
}

function closing(call: Call, descriptor: number): unknown {
  watching()?.scratch.setDescriptor(descriptor, false);
  descriptorClosed(descriptor);
  return call.proceed();
}

/** The functions of this Node's binding that the guard was not written for. */
export function unknownFileFunctions(functions: Binding = bindingOf('fs')): string[] {
  return Object.keys(functions).filter(
    (name) => typeof functions[name] === 'function' && !(name in FILE_RULES) && !OTHER_FUNCTIONS.has(name),
  );
}

function isBeneathNodeFs(): boolean {
  const before = calls;
  try {
    openSync('', 'r');
  } catch {
    // The call is meant to fail. It only shows whether node:fs goes through the patched binding.
  }
  return calls > before;
}

export function guardFiles(): void {
  binding = bindingOf('fs');
  const unknown = unknownFileFunctions(binding);
  for (const [name, rule] of Object.entries(FILE_RULES)) if (name in binding) guardFunction(name, rule);
  // A function that a later Node adds may write, so any test that calls one is not replayed.
  for (const name of unknown)
    if (!/^[A-Z]/.test(name)) guardFunction(name, () => `calling Node's file function ${name}`);
  guardFileJobs(
    binding,
    unknown.filter((name) => /^[A-Z]/.test(name)),
  );
  intercept(binding, 'close', (call) => closing(call, call.args[0] as number));
  intercept(binding.FileHandle.prototype, 'close', (call) => closing(call, call.receiver.fd));
  if (!isBeneathNodeFs()) throw new Error("node:fs does not call process.binding('fs')");
}
