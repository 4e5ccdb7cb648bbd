import { types } from 'node:util';
import { ConfigError } from './config-error.ts';
import { nearestName } from './nearest-name.ts';

/** What a value must look like. Validation, environment variables and the JSON Schema all derive from it. */
export type Shape = { description?: string } & (
  | { type: 'boolean' }
  | { type: 'integer'; minimum: number; maximum?: number }
  | { type: 'text' }
  | { type: 'choice'; values: readonly string[] }
  | { type: 'regexp' }
  | { type: 'function' }
  | { type: 'list'; item: Shape }
  | { type: 'either'; shapes: readonly Shape[] }
  | { type: 'object'; fields: Record<string, Shape>; required?: readonly string[]; needsOneOf?: readonly string[] }
  | { type: 'record'; value: Shape }
);

export type KeyPath = readonly (string | number)[];

/** Says where the value at a path came from: a file and line, a call, a variable. */
export type Locator = (path: KeyPath) => string;

const isObject = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

function hasType(shape: Shape, value: unknown): boolean {
  switch (shape.type) {
    case 'boolean':
      return typeof value === 'boolean';
    case 'function':
      return typeof value === 'function';
    case 'integer':
      return (
        Number.isSafeInteger(value) && Number(value) >= shape.minimum && Number(value) <= (shape.maximum ?? Infinity)
      );
    case 'text':
      return typeof value === 'string' && value.trim() !== '';
    case 'choice':
      return shape.values.includes(value as string);
    case 'regexp':
      return types.isRegExp(value);
    case 'list':
      return Array.isArray(value);
    case 'either':
      return shape.shapes.some((each) => hasType(each, value));
    default:
      return isObject(value);
  }
}

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

function expectation(shape: Shape): string {
  switch (shape.type) {
    case 'integer':
      if (shape.minimum === shape.maximum) return `the number ${shape.minimum}`;
      return `a whole number from ${shape.minimum}${shape.maximum === undefined ? ' up' : ` to ${shape.maximum}`}`;
    case 'choice':
      return `one of ${quoted(shape.values)}`;
    case 'either':
      return shape.shapes
        .filter(({ type }) => type !== 'regexp')
        .map(expectation)
        .join(' or ');
    case 'boolean':
      return 'true or false';
    case 'text':
      return 'a non-empty string';
    case 'function':
    case 'regexp':
    case 'list':
      return `a ${shape.type}`;
    default:
      return 'an object';
  }
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  if (typeof value !== 'object' || value === null) return String(value);
  return isObject(value) ? 'an object' : `a ${Object.prototype.toString.call(value).slice(8, -1)}`;
}

function choicesOf(shape: Shape): readonly string[] {
  if (shape.type === 'either') return shape.shapes.flatMap(choicesOf);
  return shape.type === 'choice' ? shape.values : [];
}

function keyOf(path: KeyPath): string {
  const key = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  return key === '' ? 'the value' : shown(key.replace(/^\./, ''));
}

/** Returns a copy made in this realm, without the keys that are `undefined`. Throws `ConfigError`. */
export function checkShape(shape: Shape, value: unknown, locate: Locator, path: KeyPath = []): unknown {
  const refuse = (problem: string, at: KeyPath = path): ConfigError => new ConfigError(`${locate(at)}: ${problem}`);
  const checkPart = (part: Shape, item: unknown, step: string | number): unknown =>
    checkShape(part, item, locate, [...path, step]);

  if (!hasType(shape, value)) {
    const meant = typeof value === 'string' ? nearestName(value, choicesOf(shape)) : undefined;
    const hint = meant === undefined ? '' : ` Did you mean "${meant}"?`;
    throw refuse(`${keyOf(path)} must be ${expectation(shape)}, but is ${shown(value)}.${hint}`);
  }
  if (shape.type === 'either') {
    return checkShape(shape.shapes.find((each) => hasType(each, value)) as Shape, value, locate, path);
  }
  if (shape.type === 'list') return Array.from(value as unknown[], (item, index) => checkPart(shape.item, item, index));
  if (shape.type === 'regexp')
    return new RegExp((value as RegExp).source, (value as RegExp).flags.replace(/[gy]/g, ''));
  if (shape.type !== 'object' && shape.type !== 'record') return value;

  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  if (shape.type === 'record') {
    return Object.fromEntries(entries.map(([key, item]) => [key, checkPart(shape.value, item, key)]));
  }
  const copy: Record<string, unknown> = {};
  for (const [key, item] of entries) {
    if (!Object.hasOwn(shape.fields, key)) {
      const valid = Object.keys(shape.fields);
      const meant = nearestName(key, valid);
      const hint = meant === undefined ? `The keys are ${quoted(valid)}.` : `Did you mean "${meant}"?`;
      throw refuse(`unknown key ${keyOf([...path, key])}. ${hint}`, [...path, key]);
    }
    copy[key] = checkPart(shape.fields[key] as Shape, item, key);
  }
  const missing = shape.required?.find((key) => !(key in copy));
  if (missing !== undefined) throw refuse(`${keyOf([...path, missing])} is missing.`);
  if (shape.needsOneOf?.every((key) => !(key in copy))) {
    throw refuse(`${keyOf(path)} needs at least one of ${quoted(shape.needsOneOf)}.`);
  }
  return copy;
}
