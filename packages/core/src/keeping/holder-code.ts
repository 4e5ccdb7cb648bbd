import { scriptPath, whoseCode } from '@leaktight/known';
import type { Bound } from '@leaktight/rule';
import type { AnyNode } from 'acorn';
import { type Gauge, gaugesOf, rangeDrawnFrom } from './code/gauges.ts';
import { handOvers, lookUpsIn, type NamedHolder, removalsFrom } from './code/holder-uses.ts';
import { isModuleState, isModuleVariable } from './code/module-state.ts';
import { namedFunctionAround, nameOf, usesOf, waysTo } from './code/names.ts';
import { ageChecksOf, isVisitedByTeardown, type Sweeps, sweepsOf } from './code/sweeps.ts';
import type { Syntax } from './code/syntax.ts';
import { hasCountedKeys } from './counted-keys.ts';
import { findHolder, type Keeping, type Layer, layersOf, type SyntaxOf } from './find-holder.ts';

/** What the code around a keeping statement says of its holder. */
export interface HolderCode {
  /** The holder's variable or field, and the script that names it so. */
  name: string;
  url: string;
  /** The text of the statement, and of what the user's call names, which tells two instances of a class apart. */
  identity: string[];
  removes: boolean;
  gauges: (Gauge & { url: string })[];
  sweeps: Sweeps;
  /** See `ageChecksOf`. */
  ageChecks: number[];
  /** The keeping function gives the holder to another, which may trim it. */
  isHandedOver: boolean;
  /** See `rangeDrawnFrom`. */
  range: number;
  /** The keeping function looks for the entry first, so a list serves as a set. */
  isSearchedFirst: boolean;
  /** See `hasCountedKeys`. */
  hasCountedKeys: boolean;
  /** It is a variable of its module, or a property of one, and so lasts as long as the program. */
  isModuleState: boolean;
  /** See `isModuleVariable`. */
  isModuleVariable: boolean;
  isVisitedByTeardown: boolean;
}

const NO_SWEEPS: Sweeps = { byTimer: false, onAdding: false, onReading: false };

/** Compilers number the modules that a file imports. */
const essenceOf = (text: string): string => text.replace(/__\w+_import_\d+__\.|\(0, ?|\s+/g, '').slice(0, 200);

function identityOf(holder: NamedHolder & { step: AnyNode }, layers: Layer[]): string[] {
  const { syntax, step, scope } = holder;
  const isField = /\bthis\b/.test(syntax.textOf('callee' in step ? step.callee : step));
  const [inner, outer] = layers;
  const entry = outer && whoseCode(outer.url).whose !== 'test-tool' ? outer.calls[0] : inner?.calls[1];
  const entryText =
    entry && 'callee' in entry && (entry === outer?.calls[0] ? outer.syntax : inner?.syntax)?.textOf(entry.callee);
  const hasInstances = isField || syntax.functionAround(scope) !== undefined;
  return [syntax.textOf(step), (hasInstances && entryText) || ''].map(essenceOf);
}

/** Nothing, if the keeping script cannot be read or does not name the holder. */
export function readHolderCode(keeping: Keeping, syntaxOf: SyntaxOf): HolderCode | undefined {
  const holder = findHolder(keeping, syntaxOf);
  if (!holder) return undefined;
  const layers = layersOf(keeping, syntaxOf);
  const inHelpers = (syntax: Syntax): AnyNode[] =>
    holder.asParameter.filter((one) => one.syntax === syntax).flatMap(removalsFrom);
  const removals = [...removalsFrom(holder), ...inHelpers(holder.syntax)];
  const isTrimmedElsewhere = holder.asParameter.some(
    (one) => one.syntax !== holder.syntax && removalsFrom(one).length > 0,
  );
  const removing = waysTo(holder.syntax, removals);
  const removers = new Set(
    removing
      .flatMap((step) => namedFunctionAround(holder.syntax, step) ?? [])
      .map((one) => nameOf(holder.syntax, one) as string),
  );
  const removingIn = ({ syntax }: Layer): AnyNode[] =>
    syntax === holder.syntax
      ? removing
      : waysTo(syntax, [
          ...inHelpers(syntax),
          ...usesOf(syntax, removers),
          ...removalsFrom({ syntax, name: holder.name, scope: syntax.root }),
        ]);
  // A chain is cut by assignments to other fields, which cannot be told from the rest.
  const around = keeping.store?.replaces ? holder.syntax.functionAround(holder.step) : undefined;
  const mayCut = around
    ? [...holder.syntax.all('AssignmentExpression', around), ...holder.syntax.all('CallExpression', around)]
    : [];
  const stepsIn = (layer: Layer): AnyNode[] => [
    ...layer.calls,
    ...removingIn(layer),
    ...(layer.syntax === holder.syntax ? mayCut : []),
  ];
  // A framework that calls the project, as a router calls a handler, sets no limit on what the project keeps.
  const firstOwn = layers.findIndex(({ url }) => whoseCode(url).whose !== 'dependency');
  const limiting = layers.filter(
    ({ url }, index) => firstOwn < 0 || index < firstOwn || whoseCode(url).whose !== 'dependency',
  );
  const testFile = layers.findLast(({ url }) => whoseCode(url).whose === 'test')?.syntax;
  const names = [holder, ...holder.asParameter].map(({ name }) => name);
  const keepingFunction = { ...holder, scope: holder.syntax.functionAround(holder.step) ?? holder.step };
  return {
    name: holder.name,
    url: scriptPath(holder.url),
    identity: identityOf(holder, layers),
    removes: removals.length > 0 || isTrimmedElsewhere,
    gauges: limiting.flatMap((layer) =>
      gaugesOf(layer.syntax, stepsIn(layer), { names, calls: layer.calls }).map((gauge) => ({
        ...gauge,
        url: layer.url,
      })),
    ),
    sweeps: removals.length > 0 ? sweepsOf(holder, removing, holder.step) : NO_SWEEPS,
    ageChecks: ageChecksOf(holder.syntax, removing),
    isHandedOver: isTrimmedElsewhere || handOvers(keepingFunction).some((call) => call !== holder.step),
    isSearchedFirst: lookUpsIn(keepingFunction).some(({ start }) => start < holder.step.start),
    hasCountedKeys: hasCountedKeys(holder.step, keeping.frames, syntaxOf),
    isModuleState: isModuleState(holder.syntax, holder.expression),
    isModuleVariable: isModuleVariable(holder.syntax, holder.expression),
    range: Math.max(0, ...limiting.map(({ syntax, calls }) => rangeDrawnFrom(syntax, calls))),
    isVisitedByTeardown: whoseCode(holder.url).whose === 'test' && isVisitedByTeardown(holder, testFile),
  };
}

/** The bounds of which the code shows a sign. Only an experiment can say whether they work. */
export function boundsSuggestedBy(code: HolderCode, isList: boolean): Bound[] {
  const signs: [Bound, boolean][] = [
    ['expiry', code.sweeps.byTimer || code.ageChecks.length > 0],
    ['limit', code.isHandedOver || code.gauges.some(({ isOfSize }) => isOfSize)],
    ['soak', isList && (code.isSearchedFirst || (code.range > 0 && code.removes))],
  ];
  return signs.flatMap(([bound, isShown]) => (isShown ? bound : []));
}
