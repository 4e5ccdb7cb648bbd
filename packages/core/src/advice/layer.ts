import type { AnyNode } from 'acorn';
import { lastName, namedFunctionAround, nameOf, receiverOf } from '../keeping/code/names.ts';
import { contains, type FunctionNode, isFunction, type Syntax } from '../keeping/code/syntax.ts';
import { asWritten, type Call, calledName, callGiven, callsPlainFunction, isCall, iterates } from './code/calls.ts';
import { type Condition, canThrowBetween, conditionOn, followsAnAwait } from './code/conditions.ts';
import { type Disposer, Flow, type Release, SOME_CLOSER } from './code/flow.ts';
import { methodName } from './code/members.ts';
import { isThis, parametersOf } from './code/variables.ts';
import { EFFECT, RUNS_AT_MOUNT } from './frameworks.ts';
import { answers, isInPassing, siblingWays } from './sibling-ways.ts';
import type { Statement } from './steps.ts';
import type { Seed, Way } from './ways.ts';

/** A release in a layer's code, which did not free the thing. `by` names the function that it is in. */
export type Attempt =
  | { is: 'conditional'; by: string | undefined; condition: Condition }
  | { is: 'unprotected' | 'unconditional' | 'in-callback' | 'elsewhere' | 'passed-on'; by: string | undefined };

/** What one function does about the thing that its call has kept or opened. */
export interface Layer {
  /** The function. If the call is in a callback that runs in place, this is the function around that callback. */
  fn: FunctionNode | undefined;
  /** The call in `fn` that runs that callback. */
  through: Call | undefined;
  offers: Way[];
  /** The name of the function with which it registered its clean-up, for a scope, component or effect to run later. */
  registersWith?: string | undefined;
  /** It passed the means of release to the callback that it was given. */
  passesToCallback: boolean;
  /** It can throw after the call and before it returns anything. */
  canThrow: boolean;
  attempt?: (Attempt & { call?: string | undefined }) | undefined;
}

type IsOnStack = (call: Call) => boolean;

function nameAround(syntax: Syntax, node: AnyNode): string | undefined {
  const fn = isFunction(node) && nameOf(syntax, node) ? node : namedFunctionAround(syntax, node);
  return fn && nameOf(syntax, fn);
}

/** The React effect whose body, or one of whose callbacks, holds the node. */
export function effectAround({ syntax, node }: Statement): FunctionNode | undefined {
  return syntax
    .ancestorsOf(node)
    .filter(isFunction)
    .find((fn) => EFFECT.test(hookOf(syntax, fn) ?? ''));
}

function hookOf(syntax: Syntax, fn: FunctionNode): string | undefined {
  const call = callGiven(syntax, fn);
  return call && calledName(call);
}

/**
 * Whether the function fills a cache while computing a result. Its caller asked only for the
 * result, and has no duty to release the entry.
 */
function fillsCache({ syntax, node }: Statement, fn: FunctionNode): boolean {
  const target = isCall(node) ? receiverOf(node.callee) : 'left' in node ? receiverOf(node.left) : undefined;
  const looksUp = (use: Extract<AnyNode, { type: 'MemberExpression' }>): boolean =>
    use.end <= node.start &&
    (use.computed || /^(get|has)$/.test(lastName(use) ?? '')) &&
    syntax.textOf(use.object) === (target && syntax.textOf(target));
  return syntax.all('MemberExpression', fn).some(looksUp) && answers(syntax, fn);
}

function attemptIn({ syntax, node }: Statement, fn: FunctionNode | undefined, flow: Flow): Layer['attempt'] {
  const named = ({ node: release }: Release) => ({
    by: nameAround(syntax, release),
    call: isCall(release) ? asWritten(syntax, release.callee) : undefined,
  });
  // Calling a function that only may release the thing does not count as the caller's attempt to
  // release it.
  const releases = flow.releases.filter((one) => !one.guard || one.guard.fn === one.fn);
  const inLine = releases.filter((one) => (!one.fn || contains(one.fn, node)) && one.node.start >= node.end);
  const conditions = inLine.map((one) => conditionOn(syntax, one.node, node));
  const plain = inLine.find((_, index) => conditions[index] === undefined);
  if (plain)
    return { is: canThrowBetween(syntax, node, plain.node) ? 'unprotected' : 'unconditional', ...named(plain) };
  if (inLine[0]) return { is: 'conditional', condition: conditions[0] as Condition, ...named(inLine[0]) };
  const others = releases.filter((one) => one.fn && !contains(one.fn, node) && !isInPassing(syntax, one));
  const nested = others.find((one) => fn && contains(fn, one.node));
  const release = nested ?? others[0];
  if (release?.guard) {
    return { is: 'conditional', ...named(release), condition: release.guard.condition };
  }
  if (release) return { is: nested ? 'in-callback' : 'elsewhere', ...named(release) };
  const taken = flow.given.find(({ call, disposer }) => isThis(syntax, receiverOf(call.callee)) && !disposer.passTo);
  return taken && { is: 'passed-on', by: calledName(taken.call) };
}

const isFunctionItself = ({ path, passTo }: Disposer): boolean => path.length === 0 && !passTo;

/**
 * Finds a call such as `onCleanup(() => …)` that registers the release, in the same function as the
 * statement or next to a mount hook. Returns the name that is called.
 */
function registrationIn({ syntax, node }: Statement, fn: FunctionNode, flow: Flow): string | undefined {
  if (followsAnAwait(syntax, node)) return undefined;
  const hook = hookOf(syntax, fn) ?? '';
  const isCertain = ({ node: at, disposer }: { node: AnyNode; disposer: Disposer }): boolean =>
    isFunctionItself(disposer) && !disposer.guard && !conditionOn(syntax, at, node);
  if (EFFECT.test(hook) && !fn.async && flow.returned.some((one) => one.fn === fn && isCertain(one))) return hook;
  const runners = [fn, RUNS_AT_MOUNT.test(hook) && syntax.functionAround(fn)];
  const registration = flow.given.find(
    (one) =>
      one.call.arguments[0] === one.node &&
      callsPlainFunction(syntax, one.call) &&
      one.call.arguments.slice(1).every((other) => other.type === 'Literal' && typeof other.value === 'boolean') &&
      syntax.parentOf(one.call)?.type !== 'VariableDeclarator' &&
      runners.includes(syntax.functionAround(one.call)) &&
      isCertain(one),
  );
  return registration && calledName(registration.call);
}

/** An object that the function makes is a way to release, if a method of its class releases. */
function followInstances({ syntax, node }: Statement, flow: Flow): void {
  const around = syntax.functionAround(node);
  const releases = flow.releases.filter((one) => !one.needsKey && !isInPassing(syntax, one));
  for (const made of around ? syntax.all('NewExpression', around) : []) {
    for (const { fn, guard } of releases) {
      const name = fn && !contains(fn, node) && methodName(syntax, fn, calledName(made) ?? '');
      if (name) flow.follow(made, { path: [name], guard });
    }
  }
}

/** A callback that runs in place is part of the function around it, and what it returns is the value of its call. */
function functionAtWork({ syntax, node }: Statement, flow: Flow, isOnStack: IsOnStack): Pick<Layer, 'fn' | 'through'> {
  let fn = syntax.functionAround(node);
  let through: Call | undefined;
  while (fn) {
    const callback = fn;
    const given = callGiven(syntax, callback);
    if (!given) break;
    const parent = syntax.parentOf(given);
    const call = isCall(parent) && parent.callee === given ? parent : given;
    const isExecutor = calledName(given) === 'Promise';
    // Compilers turn an async function into a generator that they give to a helper.
    if (!isExecutor && !callback.generator && !isOnStack(call)) break;
    for (const { disposer } of flow.returned.filter((one) => one.fn === callback && !isExecutor)) {
      flow.follow(call, { ...disposer, isCollected: disposer.isCollected || iterates(given) });
    }
    [fn, through] = [syntax.functionAround(call), call];
  }
  return { fn, through };
}

/** `isOnStack` says whether a call further out in this script is running. */
export function readLayer(statement: Statement, seed: Seed, isOnStack: IsOnStack): Layer {
  const { syntax, node } = statement;
  const flow = new Flow(syntax, node);
  seed(flow);
  followInstances(statement, flow);

  const { fn, through } = functionAtWork(statement, flow, isOnStack);
  // A cache that drops an entry when its load fails is right to keep the others.
  const isCache = fn !== undefined && fillsCache(statement, fn);
  const attempt = isCache ? undefined : attemptIn(statement, fn, flow);
  const layer = { fn, through, attempt, offers: [], passesToCallback: false, canThrow: false };
  if (!fn) return layer;

  const parameters = parametersOf(syntax, fn);
  const isCallback = (call: Call): boolean => parameters.includes(syntax.textOf(call.callee)) && contains(fn, call);
  // A callback's own parameter is not its caller's callback, but a way to register a clean-up, as in Vue's watchers.
  const passesToCallback =
    !callGiven(syntax, fn) && flow.given.some(({ call, disposer }) => isCallback(call) && isFunctionItself(disposer));
  const registersWith = passesToCallback ? undefined : registrationIn(statement, fn, flow);
  const returns = flow.returned.filter((one) => one.fn === fn);
  // What a stored callback returns reaches nobody, so it offers no way to release.
  const handler = callGiven(syntax, fn);
  const results =
    handler && !iterates(handler) && syntax.parentOf(handler)?.type === 'ExpressionStatement' ? [] : returns;
  // A function that releases its own entries has not handed that duty to its callers.
  const isOwnDuty = isCache || flow.releases.some((one) => isOwnRelease(one, fn, node, returns));
  const siblings = siblingWays(statement, fn, flow).filter(({ needsKey }) => !(needsKey && isOwnDuty));
  const ways = results.map(
    ({ disposer: { path, passTo, isCollected } }): Way => ({ on: 'result', path, passTo, isCollected }),
  );
  const isNamed = ({ path }: Way): boolean => !path.includes(SOME_CLOSER);
  const offers = [...ways.filter(isNamed), ...siblings, ...ways.filter((way) => !isNamed(way))];
  const canThrow = results.some((one) => canThrowBetween(syntax, node, one.node));
  const skipped = returns.map((one) => conditionOn(syntax, one.node, node)).find(Boolean);
  const ofEffect =
    skipped && effectAround(statement) === fn ? ({ is: 'conditional', by: undefined } as const) : undefined;
  return {
    ...layer,
    ...(ofEffect && { attempt: { ...ofEffect, condition: skipped as Condition } }),
    offers,
    registersWith,
    passesToCallback,
    canThrow,
  };
}

function isOwnRelease({ node, fn: around }: Release, fn: FunctionNode, opening: AnyNode, returns: unknown[]): boolean {
  return returns.length === 0 && contains(fn, node) && (around !== fn || node.start >= opening.end);
}
