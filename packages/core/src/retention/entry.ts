import { inspect, types } from 'node:util';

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

export function describeEntry(value: unknown): Entry {
  if (types.isProxy(value)) return { className: typeof value === 'function' ? 'Function' : 'Object', preview: '' };
  const preview = inspect(value, PREVIEW).replace(/\s+/g, ' ').slice(0, 200);
  if (typeof value === 'function') return { className: 'Function', name: ownText(value, 'name'), preview: '' };
  if (typeof value !== 'object' || value === null) return { className: typeof value, preview };
  const maker = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(value) ?? {}, 'constructor')?.value;
  return { className: ownText(maker, 'name') ?? 'Object', preview };
}

export const typeOf = (holder: object): string =>
  types.isProxy(holder) ? 'Object' : Object.prototype.toString.call(holder).slice(8, -1);
