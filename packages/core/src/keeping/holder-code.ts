import { packageOf, scriptPath, whoseCode } from '@leaktight/known';
import type { AnyNode } from 'acorn';
import { type Gauge, gaugesOf, rangeDrawnFrom } from './code/gauges.ts';
import { classOfField, handOvers, type NamedHolder, removalsFrom, type Store, storesTo } from './code/holder-uses.ts';
import { holderIn, lastName, namedFunctionAround, nameOf, receiverOf, scopeOf, usesOf, waysTo } from './code/names.ts';
import { type Layer, type ReleasingCall, releasingCallFor } from './code/releasing-call.ts';
import { type SkippedRemoval, skippedRemovalOf } from './code/skipped-removal.ts';
import { ageChecksOf, isConsumedByTeardown, type Sweeps, sweepsOf } from './code/sweeps.ts';
import type { Syntax } from './code/syntax.ts';
import type { KeepingFrame } from './keeping-stack.ts';

/** What the code around a keeping statement says of its holder. */
export interface HolderCode {
  /** The holder's variable or field, and the script that names it so. */
  name: string;
  url: string;
  /** The text of the statement, and of what the user's call names, which tells two instances of a class apart. */
  identity: string[];
  removes: boolean;
  releasingCall: ReleasingCall | undefined;
  skippedRemoval: SkippedRemoval | undefined;
  gauges: (Gauge & { url: string })[];
  sweeps: Sweeps;
  /** See `ageChecksOf`. */
  ageChecks: number[];
  /** The keeping function gives the holder to another, which may trim it. */
  isHandedOver: boolean;
  /** See `rangeDrawnFrom`. */
  range: number;
  isConsumedByTeardown: boolean;
}

export type SyntaxOf = (url: string) => Syntax | undefined;

/** A statement that adds to a holder, and the stack on which it ran. */
export interface Keeping {
  frames: KeepingFrame[];
  /** For an assignment. A call is found by the first frame. */
  store?: Store | undefined;
}

/** Scripts of the keeping stack that are read. Those further out rarely know the holder. */
const MOST_LAYERS = 3;
const NO_SWEEPS: Sweeps = { byTimer: false, onAdding: false, onReading: false };

type ScriptLayer = Layer & { url: string };

function layersOf({ frames, store }: Keeping, syntaxOf: SyntaxOf): ScriptLayer[] {
  const isReadable = (url: string): boolean => !['node', 'runner'].includes(whoseCode(url).whose);
  const urls = [...new Set(frames.map(({ url }) => url).filter(isReadable))].slice(0, MOST_LAYERS);
  return urls.flatMap((url) => {
    const syntax = syntaxOf(url);
    const own = frames.filter((frame) => frame.url === url);
    const calls = own.flatMap((frame) => (frame === frames[0] && store?.node) || syntax?.callAt(frame.offset) || []);
    return syntax ? { url, syntax, calls } : [];
  });
}

/** Where the holder is a parameter, as in `append(list, item)`, its name is in a caller. */
function findHolder(
  { frames, store }: Keeping,
  syntaxOf: SyntaxOf,
): (NamedHolder & { url: string; step: AnyNode }) | undefined {
  let found: ReturnType<typeof findHolder>;
  let parameter: number | undefined;
  for (const { url, offset } of frames) {
    const syntax = syntaxOf(url);
    const step = (!found && store?.node) || syntax?.callAt(offset);
    if (!syntax || !step) break;
    const given =
      (!found && store?.target) || ('callee' in step && (found ? step.arguments[parameter ?? -1] : addedTo(step)));
    const holder = given && holderIn(syntax, given);
    if (!holder) break;
    found = {
      syntax,
      url,
      step,
      name: lastName(holder) ?? '',
      scope: scopeOf(syntax, holder),
      owner: classOfField(syntax, holder),
    };
    const isParameter = (one: AnyNode): boolean =>
      one.type === 'Identifier' && syntax.textOf(one) === syntax.textOf(holder);
    parameter = syntax.functionAround(step)?.params.findIndex(isParameter) ?? -1;
    if (parameter < 0) break;
  }
  return found;
}

/** `list` in `list.push(x)` and in `push.call(list, x)`. */
function addedTo(call: Extract<AnyNode, { callee: unknown }>): AnyNode | undefined {
  return /^(call|apply)$/.test(lastName(call.callee) ?? '') ? call.arguments[0] : receiverOf(call.callee);
}

/** Compilers number the modules that a file imports. */
const essenceOf = (text: string): string => text.replace(/__\w+_import_\d+__\.|\(0, ?|\s+/g, '').slice(0, 200);

function identityOf(holder: NamedHolder & { step: AnyNode }, layers: ScriptLayer[]): string[] {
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
  const removals = removalsFrom(holder);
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
  const ofPackage = layers.filter(
    ({ url }) => packageOf(url) !== undefined && packageOf(url) === packageOf(holder.url),
  );
  const own = layers.find(({ syntax }) => syntax === holder.syntax) ?? { syntax: holder.syntax, calls: [holder.step] };
  const testFile = layers.findLast(({ url }) => whoseCode(url).whose === 'test')?.syntax;
  const releasingLayers: [Layer, ...Layer[]] = [own, ...ofPackage.filter((layer) => layer !== own)];
  const stores = storesTo(holder).flatMap(({ node, replaces }) => (replaces ? [] : node));
  // Only the project's own code can be given a `finally`.
  const skippedRemoval = packageOf(holder.url) ? undefined : skippedRemovalOf(holder.syntax, holder.step, removals);
  return {
    name: holder.name,
    url: scriptPath(holder.url),
    identity: identityOf(holder, layers),
    removes: removals.length > 0,
    releasingCall:
      skippedRemoval && !skippedRemoval.inCallback ? undefined : releasingCallFor(releasingLayers, removals, stores),
    skippedRemoval,
    gauges: layers.flatMap((layer) =>
      gaugesOf(layer.syntax, stepsIn(layer)).map((gauge) => ({ ...gauge, url: layer.url })),
    ),
    sweeps: removals.length > 0 ? sweepsOf(holder, removing, holder.step) : NO_SWEEPS,
    ageChecks: ageChecksOf(holder.syntax, removing),
    isHandedOver: handOvers({ ...holder, scope: holder.syntax.functionAround(holder.step) ?? holder.step }).some(
      (call) => call !== holder.step,
    ),
    range: Math.max(0, ...layers.map(({ syntax, calls }) => rangeDrawnFrom(syntax, calls))),
    isConsumedByTeardown: whoseCode(holder.url).whose === 'test' && isConsumedByTeardown(holder, testFile),
  };
}

/** Whether two holders of this one statement could differ, the one bounded or expiring and the other not. */
export function mayLimitItself(code: HolderCode | undefined): boolean {
  return (
    code !== undefined &&
    (code.gauges.length > 0 || code.range > 0 || code.isHandedOver || Object.values(code.sweeps).includes(true))
  );
}
