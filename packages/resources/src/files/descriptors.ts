import { tooManyFiles } from '../allocation/refusal.ts';
import { nextTick } from '../clock.ts';
import { type AnyFunction, type Call, patch } from '../patch.ts';
import { request, track } from '../tracking.ts';
import { Descriptor } from './descriptor.ts';
import { pathLabel } from './path-label.ts';
import { noticeWrite } from './temp-files.ts';

const fs = process.getBuiltinModule('node:fs');

/** A descriptor that was asked for. It has no record if the allocation hook refused it. */
interface Opening {
  descriptor: Descriptor | undefined;
}

// A stream opens its file a tick after it is made, when the user's frames and perhaps the test are gone.
const streamOpenings = new WeakMap<object, Opening>();
let streamBeingOpened: Opening | undefined;

function openSync(call: Call): number {
  const asked = request('fd', call.entry);
  if (asked?.refused) throw tooManyFiles('open', pathLabel(call.args[0]));
  const fd = call.proceed<number>();
  Descriptor.ended(fd);
  if (asked) {
    const descriptor = new Descriptor(asked, pathLabel(call.args[0]));
    descriptor.opened(fd);
    track(descriptor, asked);
  }
  return fd;
}

function requestOpening(call: Call): Opening | undefined {
  const asked = request('fd', call.entry);
  if (!asked) return undefined;
  const descriptor = asked.refused ? undefined : new Descriptor(asked, pathLabel(call.args[0]));
  if (descriptor) track(descriptor, asked);
  return { descriptor };
}

function open(call: Call): unknown {
  const callback = call.args.at(-1) as AnyFunction;
  if (typeof callback !== 'function') return call.proceed();
  const opening = streamBeingOpened ?? requestOpening(call);
  streamBeingOpened = undefined;
  if (!opening) return call.proceed();
  const { descriptor } = opening;
  if (!descriptor) return nextTick(callback, tooManyFiles('open', pathLabel(call.args[0])));
  call.args[call.args.length - 1] = function (this: unknown, ...results: [Error | null, number]) {
    if (results[0]) descriptor.end();
    else {
      Descriptor.ended(results[1]);
      descriptor.opened(results[1]);
    }
    return Reflect.apply(callback, this, results);
  };
  try {
    return call.proceed();
  } catch (error) {
    descriptor.end();
    throw error;
  }
}

function constructStream(call: Call<object>): unknown {
  streamBeingOpened = streamOpenings.get(call.receiver);
  streamOpenings.delete(call.receiver);
  try {
    return call.proceed();
  } finally {
    // A stream with an `fs` option of its own never reaches `fs.open`.
    streamBeingOpened?.descriptor?.end();
    streamBeingOpened = undefined;
  }
}

const THROUGH_STREAMS = { throughNode: /^node:(events|fs|internal\/(fs\/streams|streams\/\w+))$/ };
const streamForms = new Map<unknown, 'ReadStream' | 'WriteStream'>();

/** Sees every new emitter, so that it also finds streams made by subclasses such as graceful-fs's. */
export function noticeFileStream(
  emitter: { _construct?: unknown; fd?: unknown; path?: unknown },
  entry: AnyFunction,
): void {
  // The emitter is half built, so none of its getters may run.
  const hasNoFdYet = Object.getOwnPropertyDescriptor(emitter, 'fd')?.value === null;
  const form = hasNoFdYet ? streamForms.get(emitter._construct) : undefined;
  const asked = form && !streamOpenings.has(emitter) ? request('fd', entry, THROUGH_STREAMS) : undefined;
  if (!asked) return;
  if (form === 'WriteStream') noticeWrite(emitter.path, entry, THROUGH_STREAMS);
  const descriptor = asked.refused ? undefined : new Descriptor(asked, pathLabel(emitter.path), form, emitter);
  streamOpenings.set(emitter, { descriptor });
  if (descriptor) track(descriptor, asked);
}

export function trackDescriptors(): void {
  patch(fs, 'openSync', openSync);
  patch(fs, 'open', open);
  patch(fs, ['close', 'closeSync'], (call) => {
    Descriptor.closing(call.args[0]);
    return call.proceed();
  });
  for (const form of ['ReadStream', 'WriteStream'] as const) {
    patch(fs[form].prototype, '_construct', constructStream);
    streamForms.set(fs[form].prototype._construct, form);
  }
}
