import type { AnyNode } from 'acorn';
import { comparesAPosition, conditionsOf, countersIn, harmlessText, partsOf, readsClock, readsSize } from './gauges.ts';
import { lookUpsIn, type NamedHolder, visitsOf } from './holder-uses.ts';
import { holdsAny, lastName, nameOf, waysTo } from './names.ts';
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

const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

function callsNamed(syntax: Syntax, name: RegExp): AnyNode[] {
  return syntax.all('CallExpression').filter(({ callee }) => name.test(lastName(callee) ?? ''));
}

/** Whether the removal can take out entries other than one that it is given the key of. */
function dropsOthers(syntax: Syntax, removal: AnyNode): boolean {
  const isLoop = (above: AnyNode): boolean =>
    LOOP.test(above.type) || (above.type === 'CallExpression' && lastName(above.callee) === 'forEach');
  const replacesAll = removal.type === 'AssignmentExpression' && lastName(removal.left) !== undefined;
  const takesMany = /\.(filter|splice|slice|clear|shift|pop)\(/.test(syntax.textOf(removal));
  return replacesAll || takesMany || syntax.ancestorsOf(removal).some(isLoop);
}

/**
 * The comparisons that may be of an entry's age. A clock can be passed in under any name, so that is each `<` or `>`
 * which decides on such a removal, and is not about a size, a count or a position.
 */
function ageChecksFor(syntax: Syntax, removal: AnyNode): AnyNode[] {
  if (!dropsOthers(syntax, removal)) return [];
  const counters = new Set(countersIn(syntax, syntax.root));
  // A comparison with `Infinity` only asks whether a limit has been set.
  const isAmount = (side: AnyNode): boolean =>
    syntax.textOf(side) === 'Infinity' || readsSize(syntax, side) || counters.has(harmlessText(syntax, side) ?? '');
  const deciders = [...conditionsOf(syntax, [removal]), ...syntax.all('ArrowFunctionExpression', removal)];
  return [...deciders, ...syntax.all('FunctionExpression', removal)]
    .flatMap((decider) => partsOf(syntax, decider))
    .flatMap((part) => [
      ...syntax
        .all('BinaryExpression', part)
        .filter((one) => /^[<>]=?$/.test(one.operator) && !comparesAPosition(syntax, one))
        .filter(({ left, right }) => !isAmount(left) && !isAmount(right)),
      ...syntax.all('CallExpression', part).filter((call) => call.arguments.some((one) => readsClock(syntax, one))),
    ]);
}

/** The offsets at which a sweep looks at the time. One that never gets there is switched off for this holder. */
export function ageChecksOf(syntax: Syntax, removing: AnyNode[]): number[] {
  const checks = removing.flatMap((removal) => ageChecksFor(syntax, removal));
  return [...new Set(checks.map((check) => syntax.stopBefore(check)))];
}

/** `removing` is every removal from the holder, and every call that leads to one. */
export function sweepsOf({ syntax, ...holder }: NamedHolder, removing: AnyNode[], store: AnyNode | undefined): Sweeps {
  const ways = waysTo(
    syntax,
    removing.filter((removal) => ageChecksFor(syntax, removal).length > 0),
  );
  const sweepsToo = (use: AnyNode): boolean => holdsAny(syntax.functionAround(use), ways);
  return {
    byTimer: callsNamed(syntax, /^set(Timeout|Interval)$/).some((timer) => holdsAny(timer, removing)),
    onAdding: store !== undefined && sweepsToo(store),
    onReading: lookUpsIn({ syntax, ...holder }).some(sweepsToo),
  };
}

/** Whether a teardown hook goes through the holder's entries, itself or by a function that the test file calls there. */
export function isVisitedByTeardown(holder: NamedHolder, testFile: Syntax | undefined): boolean {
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
