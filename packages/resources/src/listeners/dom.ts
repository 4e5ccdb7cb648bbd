import { hiddenField } from '../hidden-field.ts';
import { type Call, isWrapper, patch } from '../patch.ts';
import { isTracking } from '../tracking.ts';
import { ALWAYS, noteBirth } from './births.ts';
import { announceRemovals } from './emitters.ts';
import { eventTargetAbove, removeFromTarget } from './event-targets.ts';
import { addListener, classNameOf, type EventName, type SourceType } from './listener.ts';

interface DomTarget {
  document?: DomTarget;
  nodeType?: number;
  localName?: string;
  isConnected?: boolean;
}

interface JsdomImpl {
  _eventListeners?: Record<EventName, { callback: { objectReference: unknown } }[]>;
  _globalObject?: object;
}

type HappyDomListeners = Record<'bubbling' | 'capturing', Map<EventName, unknown[]>>;

const DOCUMENT_NODE = 9;
const PAGE_ELEMENTS = new Set(['html', 'head', 'body']);

function listenersOf(target: object, event: EventName): unknown[] {
  const jsdom = hiddenField<JsdomImpl>(target, 'impl')?._eventListeners;
  if (jsdom) return jsdom[event]?.map(({ callback }) => callback.objectReference) ?? [];
  const happyDom = hiddenField<HappyDomListeners>(target, 'listeners');
  return [...(happyDom?.bubbling?.get(event) ?? []), ...(happyDom?.capturing?.get(event) ?? [])];
}

// The runners wrap `addEventListener` to notice 'error' listeners and to convert signals.
const RULE = { through: /[\\/](vitest[\\/]dist|jest-environment-jsdom|environment-jsdom-abstract)[\\/]/ };

function nameOf(target: DomTarget): string {
  if (target.nodeType === DOCUMENT_NODE) return 'document';
  if (target.nodeType === undefined) return target.document ? 'window' : classNameOf(target);
  return target.localName ? `<${target.localName}>` : classNameOf(target);
}

const DOM: SourceType = {
  rule: RULE,
  youngRule: RULE,
  remover: 'removeEventListener',
  listeners: listenersOf,
  remove: removeFromTarget,
  nameOf,
  isGone: (target: DomTarget) => target.isConnected === false,
};

/** The window behind a global object. Outside its vm pools, Vitest copies a window's members to Node's global. */
function windowBehind(document: object): object | undefined {
  return hiddenField<JsdomImpl>(document, 'impl')?._globalObject ?? hiddenField<object>(document, 'window');
}

let adding = false;

function add(call: Call, target: DomTarget, isPage: boolean): unknown {
  if (adding || !isTracking()) return call.proceed();
  adding = true;
  try {
    // Nothing sees a node being made, so it is as old as its first listener.
    return addListener(call, DOM, target, isPage ? ALWAYS : noteBirth(target));
  } finally {
    adding = false;
  }
}

const pages = new WeakSet<object>();

function addToReceiver(call: Call<DomTarget | undefined>): unknown {
  const target = call.receiver;
  if (typeof target !== 'object' || target === null) return call.proceed();
  const owner = target.localName && PAGE_ELEMENTS.has(target.localName) ? Reflect.get(target, 'ownerDocument') : target;
  return add(call, target, pages.has(owner));
}

export function trackDomListeners(realm: object, document: object): void {
  const window = pages.has(document) ? undefined : windowBehind(document);
  if (!window) return;
  pages.add(document);
  const prototype = eventTargetAbove(document);
  // The window's method may be a copy bound before the patch, and may be called with no receiver.
  patch(realm, 'addEventListener', (call) => add(call, window, true));
  if (isWrapper(Reflect.get(prototype, 'addEventListener'))) return;
  patch(prototype, 'addEventListener', addToReceiver);
  announceRemovals(prototype, ['removeEventListener']);
}
