import { inspect } from 'node:util';
import { isCollection, newestValues } from '@leaktight/heap';
import type { Keeping } from '../../keeping/find-holder.ts';
import type { KeeperKind } from '../../keeping/keeper-kind.ts';

/** A holder that grew with a test's runs, and the statement that added to it. */
export interface Keeper extends Keeping {
  kind: KeeperKind;
  holder: WeakRef<object>;
  /** `Array`, `Map`, `Set` or `Object`. */
  holderType: string;
  entry: Entry;
  runs: { grew: number; total: number };
  perRun: number;
  /** No real run had left anything in it. */
  wasEmpty: boolean;
  hasFakeTimers: boolean;
}

/** The newest thing in a holder. */
export interface Entry {
  className: string;
  name?: string | undefined;
  preview: string;
}

const PREVIEW = {
  depth: 0,
  customInspect: false,
  maxStringLength: 40,
  maxArrayLength: 4,
  breakLength: Number.POSITIVE_INFINITY,
};

/** Runs none of the value's getters. */
function ownText(owner: object | undefined, key: string): string | undefined {
  const value = owner && Object.getOwnPropertyDescriptor(owner, key)?.value;
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function newestEntryOf(holder: object): Entry {
  const value = isCollection(holder)
    ? newestValues(holder, 1).at(-1)
    : Object.getOwnPropertyDescriptor(holder, Reflect.ownKeys(holder).at(-1) ?? '')?.value;
  const preview = inspect(value, PREVIEW).replace(/\s+/g, ' ').slice(0, 200);
  if (typeof value === 'function') return { className: 'Function', name: ownText(value, 'name'), preview: '' };
  if (typeof value !== 'object' || value === null) return { className: typeof value, preview };
  const maker = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(value) ?? {}, 'constructor')?.value;
  return { className: ownText(maker, 'name') ?? 'Object', preview };
}

export const typeOf = (holder: object): string => Object.prototype.toString.call(holder).slice(8, -1);

const serials = new WeakMap<object, number>();
let lastSerial = 0;

/** Names a holder without keeping it alive. */
export function serialOf(holder: object): number {
  if (!serials.has(holder)) serials.set(holder, ++lastSerial);
  return serials.get(holder) as number;
}
