import { EventEmitter } from 'node:events';
import { hasGate } from '../allocation/gate.ts';
import { classNameOf } from '../attachment.ts';
import { noticeFileStream } from '../files/descriptors.ts';
import { type Call, methodBehindSpy, patch } from '../patch.ts';
import { isTracking } from '../tracking.ts';
import { ALWAYS, birthOf, noteBirth } from './births.ts';
import { addListener, Listener } from './listener.ts';
import type { EventName, SourceType } from './listener-list.ts';

type StreamState = { destroyed?: boolean };
type Emitter = EventEmitter & {
  _events?: Record<EventName, unknown>;
  _readableState?: StreamState;
  _writableState?: StreamState;
};

const EMITTER: SourceType = {
  // `once`, `pipe`, `finished` and `readline` add listeners for their caller, who has to undo it.
  rule: {
    throughNode:
      /^node:(events|domain|readline|internal\/(readline\/\w+|streams\/(readable|legacy|end-of-stream)|events\/\w+))$/,
  },
  youngRule: { throughNode: /^node:(events|domain|internal\/streams\/readable)$/ },
  remover: 'off',
  listeners(emitter: Emitter, event) {
    const held = emitter._events?.[event];
    return Array.isArray(held) ? held : held === undefined ? [] : [held];
  },
  remove: (emitter, event, listener) => methodBehindSpy(emitter, 'removeListener').call(emitter, event, listener),
  nameOf: (emitter) => (Reflect.get(emitter, Symbol.toStringTag) === 'process' ? 'process' : classNameOf(emitter)),
  isGone: (emitter: Emitter) =>
    emitter._readableState?.destroyed === true || emitter._writableState?.destroyed === true,
};

function on(call: Call<Emitter>): unknown {
  const emitter = call.receiver;
  if (!isTracking() || Object(emitter) !== emitter) return call.proceed();
  // An object that only borrows the methods, as an Express app does, becomes an emitter with its first listener.
  const born = emitter._events === undefined ? noteBirth(emitter) : (birthOf(emitter) ?? ALWAYS);
  return addListener(call, EMITTER, emitter, born);
}

export function trackEmitters(): void {
  patch<Emitter>(EventEmitter, 'init', (call) => {
    noteBirth(call.receiver);
    noticeFileStream(call.receiver as object, call.entry);
    return call.proceed();
  });
  patch(EventEmitter.prototype, ['on', 'addListener', 'prependListener'], on);
}

export function announceRemovals(prototype: object, methods: string[]): void {
  patch<object>(prototype, methods, (call) => {
    if (hasGate()) Listener.removing(call.receiver, call.args[0], call.args[1]);
    return call.proceed();
  });
}
