import { inspect, types } from 'node:util';
import { whoseCode } from '@leaktight/known';
import type { TestNode } from '@leaktight/model';
import { classifyKeys, type KeySample, type Keys } from '@leaktight/rule';
import { isSet, type Mark, valueOfMark } from '@leaktight/watch';
import type { AnyNode } from 'acorn';
import type { KeepingFrame } from '../keeping/keeping-stack.ts';
import type { LiveScripts } from '../keeping/live-scripts.ts';
import type { WatchedHolder } from '../probes/watch.ts';

// What the marks that the watch took say of a holder's entries and keys.

const SHOWN_KEYS = 5;
/** An example in a comment, or the text of a source map, is not the program's own key. */
const COMMENT_LINES = /^[ \t]*(?:\/\/.*|\/\*[\s\S]*?\*\/)|\/\/# source.*/gm;
// Saved at load, before a test can fake it.
const { now } = Date;

/** One list for each run of the test that enlarged the holder. */
function marksOf(holder: WatchedHolder, test: TestNode): Mark[][] {
  return holder.changes.flatMap((change) => (change.test === test && change.marks.length > 0 ? [change.marks] : []));
}

const isList = ({ readable, variable }: WatchedHolder): boolean => !readable || !!variable || Array.isArray(readable);

function isClass(value: unknown): boolean {
  const prototype = typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype');
  return Boolean(prototype && (!prototype.writable || Reflect.ownKeys(Object(prototype.value)).length > 1));
}

/** The strings of a tagged template, which the language makes once for each place in the source. */
const isTemplate = (value: unknown): boolean => Array.isArray(value) && Object.hasOwn(value, 'raw');

/** A class that is made anew in each run is as new as any object. */
function sampleOf(mark: Mark, isRepeated: boolean): KeySample {
  const key = valueOfMark(mark);
  if (types.isProxy(key)) return { type: 'object' };
  if (isTemplate(key)) return { type: 'other' };
  if ('ref' in mark) return { type: !isRepeated && isClass(key) ? 'function' : 'object' };
  return typeof key === 'string' || typeof key === 'number' ? key : { type: 'other' };
}

/** Without `isSpelledOut`, no key counts as the program's own. */
export function keysOf(holder: WatchedHolder, test: TestNode, isSpelledOut = (_word: string): boolean => false): Keys {
  if (isList(holder)) return 'none';
  const runs = marksOf(holder, test);
  return classifyKeys(
    runs.flat().map((mark) => sampleOf(mark, runs.length > 1)),
    isSpelledOut,
    now(),
  );
}

/** Of all the file's real runs, for the report. */
export function keysSeenIn(holder: WatchedHolder): string[] {
  const marks = holder.changes.flatMap(({ run, marks }) => (run.isReal ? marks : []));
  return [
    ...new Set(marks.flatMap((mark) => ('ref' in mark ? [] : inspect(mark.primitive, { maxStringLength: 60 })))),
  ].slice(0, SHOWN_KEYS);
}

/**
 * A script that asserts is test code wherever it lies. The function that the test called there, and others that are
 * exported in the same way and take no arguments, are scenarios, so the values in them are a caller's.
 */
function scenariosIn(scripts: LiveScripts, entry: KeepingFrame | undefined): string[] {
  const script = entry && scripts.at(entry.url);
  const syntax = script && /['"](node:)?assert(\/strict)?['"]/.test(script.source) ? script.syntax : undefined;
  const call = entry && syntax?.callAt(entry.offset);
  const around = call && syntax?.functionAround(call);
  if (!syntax || around?.params.length !== 0) return [];
  const isExported = (one: AnyNode): boolean => syntax.parentOf(one)?.type === 'AssignmentExpression';
  return syntax
    .functions()
    .filter((one) => one === around || (one.params.length === 0 && isExported(one) && isExported(around)))
    .map((one) => syntax.textOf(one));
}

/** Whether the project's code, other than its tests, has the word. Any number may stand somewhere, so those must be near. */
export function spellsOut(scripts: LiveScripts, frames: KeepingFrame[]): (word: string) => boolean {
  const isProjects = (url: string): boolean => whoseCode(url).whose === 'project';
  const scenarios = scenariosIn(
    scripts,
    frames.findLast(({ url }) => isProjects(url)),
  );
  return (word) => {
    const urls = /^[\d.]+$/.test(word) ? frames.map(({ url }) => url) : scripts.paths();
    const pattern = new RegExp(`(?<![\\w$-])${word.replace(/[.$]/g, '\\$&')}(?![\\w$-])`, 'i');
    const codeOf = (url: string): string =>
      scenarios.reduce((code, one) => code.replace(one, ''), scripts.at(url)?.source ?? '').replace(COMMENT_LINES, '');
    return urls.some((url) => isProjects(url) && pattern.test(codeOf(url)));
  };
}

/** False where the entries are numbers, or the same things in each run. */
export function gainsObjects(holder: WatchedHolder, test: TestNode): boolean {
  const { readable, variable } = holder;
  if (!readable || variable) return true;
  const isReference = (value: unknown): boolean => Object(value) === value;
  const isMapOfObjects = !isList(holder) && !isSet(readable) && isReference(holder.newest(1)[0]?.value);
  const [first = [], ...later] = marksOf(holder, test).map((marks) => marks.map(valueOfMark));
  // One run cannot show whether a string is new, or a constant.
  if (later.length === 0) return isMapOfObjects || first.some(isReference);
  const isNew = (value: unknown): boolean =>
    (isReference(value) || typeof value === 'string') && !first.includes(value);
  return isMapOfObjects || later.flat().some(isNew);
}
