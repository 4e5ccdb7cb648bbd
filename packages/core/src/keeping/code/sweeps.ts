import type { AnyNode } from 'acorn';
import { lookUpsIn, type NamedHolder, visitsOf } from './holder-uses.ts';
import { holdsAny, lastName, namedFunctionAround, nameOf, waysTo, wordsOf } from './names.ts';
import type { Syntax } from './syntax.ts';

/** How a holder's code means to drop old entries. Whether that works is for a run to show. */
export interface Sweeps {
  /** A timer's callback removes entries. */
  byTimer: boolean;
  /** Adding an entry also looks at the age of the others. */
  onAdding: boolean;
  /** Looking one up does. */
  onReading: boolean;
}

/** A clock can be passed in under any name, so the words for an age count too. */
const OF_TIME = /^(date|now|clock|time|timestamp|hrtime|uptime|ttl|age|expires?|expired|expiry|expiration)$/;
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

function callsNamed(syntax: Syntax, name: RegExp): AnyNode[] {
  return syntax.all('CallExpression').filter(({ callee }) => name.test(lastName(callee) ?? ''));
}

function visitsMany(syntax: Syntax, removal: AnyNode): boolean {
  const isLoop = (above: AnyNode): boolean =>
    LOOP.test(above.type) || (above.type === 'CallExpression' && lastName(above.callee) === 'forEach');
  return syntax.ancestorsOf(removal).some(isLoop) || /\.(filter|splice|slice|clear)\(/.test(syntax.textOf(removal));
}

const functionOf = (syntax: Syntax, step: AnyNode): AnyNode | undefined =>
  namedFunctionAround(syntax, step) ?? syntax.functionAround(step);

/** Calls that may tell the time, and comparisons of an age. */
function usesOfTime(syntax: Syntax, within: AnyNode): AnyNode[] {
  const isOfTime = (text = ''): boolean => wordsOf(text).some((word) => OF_TIME.test(word));
  const calls = [...syntax.all('CallExpression', within), ...syntax.all('NewExpression', within)];
  return [
    ...calls.filter(({ callee }) => isOfTime(lastName(callee))),
    ...syntax
      .all('BinaryExpression', within)
      .filter((one) => /^[<>]=?$/.test(one.operator) && isOfTime(syntax.textOf(one))),
  ];
}

function removalsByAge(syntax: Syntax, removing: AnyNode[]): AnyNode[] {
  return removing.filter((step) => {
    const around = functionOf(syntax, step);
    return around && visitsMany(syntax, step) && usesOfTime(syntax, around).length > 0;
  });
}

/** The offsets at which a sweep looks at the time. One that never gets there is switched off for this holder. */
export function ageChecksOf(syntax: Syntax, removing: AnyNode[]): number[] {
  const sweepers = new Set(removalsByAge(syntax, removing).map((step) => functionOf(syntax, step)));
  const ofTime = [...sweepers].flatMap((sweeper) => (sweeper ? usesOfTime(syntax, sweeper) : []));
  return [...new Set(ofTime.map((use) => syntax.stopBefore(use)))];
}

/** `removing` is every removal from the holder, and every call that leads to one. */
export function sweepsOf({ syntax, ...holder }: NamedHolder, removing: AnyNode[], store: AnyNode | undefined): Sweeps {
  const ways = waysTo(syntax, removalsByAge(syntax, removing));
  const sweepsToo = (use: AnyNode): boolean => holdsAny(syntax.functionAround(use), ways);
  return {
    byTimer: callsNamed(syntax, /^set(Timeout|Interval)$/).some((timer) => holdsAny(timer, removing)),
    onAdding: store !== undefined && sweepsToo(store),
    onReading: lookUpsIn({ syntax, ...holder }).some(sweepsToo),
  };
}

/** Whether a teardown hook goes through the holder's entries, itself or by a function that the test file calls there. */
export function isConsumedByTeardown(holder: NamedHolder, testFile: Syntax | undefined): boolean {
  const { syntax } = holder;
  const hooksIn = (script: Syntax): AnyNode[] => callsNamed(script, /^(afterAll|afterEach|after|onTestFinished)$/);
  const visits = waysTo(syntax, visitsOf(holder));
  if (hooksIn(syntax).some((hook) => holdsAny(hook, visits))) return true;
  if (!testFile || testFile === syntax) return false;
  const visitors = syntax.functions().filter((one) => holdsAny(one, visits));
  const names = new Set(visitors.map((one) => nameOf(syntax, one)));
  return hooksIn(testFile).some((hook) =>
    testFile
      .textOf(hook)
      .match(/[\w$]+/g)
      ?.some((word) => names.has(word)),
  );
}
