import { nameOf, receiverOf } from '../keeping/code/names.ts';
import { type Call, calledName, calleeOf, isCall } from './code/calls.ts';
import { followsAnAwait } from './code/conditions.ts';
import { SOME_CLOSER } from './code/flow.ts';
import { isPrivate } from './code/members.ts';
import { isThis } from './code/variables.ts';
import { EFFECT, RUNS_AT_MOUNT, SUBSCRIBES } from './frameworks.ts';
import { type Layer, readLayer } from './layer.ts';
import { isUsers, type Statement, type Step } from './steps.ts';
import { type Seed, seedOf, type Way } from './ways.ts';

/*
 * Walks out from the statement that kept or opened a thing. A function that offers a way to release it hands the duty
 * to its caller, and the first function that neither releases it nor hands it on is at fault. Where the code cannot be
 * read, the walk stops, and nobody further out is blamed.
 */

/** One function on the walk: its frame, the ways to release that it was handed, and what it did with them. */
export interface Visit {
  step: Step;
  handed: Way[];
  layer: Layer;
}

type Fault =
  /** It does nothing to release the thing. */
  | 'drops'
  /** Its code has a release, which did not free the thing. */
  | 'attempt'
  /** Its caller used the way that it offered, and the thing stayed. */
  | 'ran'
  /** It threw before it could return the thing. */
  | 'throws'
  /** It is a library's, and offers no way that could be read. */
  | 'library'
  /** It returned a way to release, to a caller that the stack does not show. */
  | 'unseen-caller'
  /** It passed a disposer to a callback, which did not call it. */
  | 'ignores-disposer'
  /** It registered a clean-up, and nothing was running to own that. */
  | 'no-owner'
  /** It registered a clean-up, whose owner never ended. */
  | 'owner-lives';

export interface Blame {
  visit: Visit;
  fault: Fault;
  /** If the visited function is not to blame, the user's line that is. Unset when the stack reaches no such line. */
  caller?: Step | undefined;
  /** The release that ran. */
  call?: string | undefined;
}

/** The matchers with which a test expects a call to fail. */
const EXPECTS_FAILURE = /\b(rejects|throws|toThrow\w*)\b/;

function visitOf(steps: Step[], step: Step, handed: Way[], seed?: Seed): Visit | undefined {
  const statement = step.read();
  if (!statement) return undefined;
  const outer = steps.slice(steps.indexOf(step) + 1).filter(({ frame }) => frame.url === step.frame.url);
  // A test's callbacks are not merged into the function around them, since it matters which of them
  // was given a disposer.
  const isOnStack = (call: Call): boolean => step.whose !== 'test' && outer.some((one) => one.read()?.node === call);
  return { step, handed, layer: readLayer(statement, seed ?? seedOf(statement, handed), isOnStack) };
}

function stepsBeyond(steps: Step[], { step, layer }: Visit): Step[] {
  const outer = steps.slice(steps.indexOf(step) + 1);
  if (!layer.through) return outer;
  const index = outer.findIndex((one) => one.frame.url === step.frame.url && one.read()?.node === layer.through);
  // A compiled async function that has resumed no longer has its caller on the stack.
  return index < 0 ? [] : outer.slice(index + 1);
}

/** The ways to release that reach the caller. An object's methods reach it only if the caller called that object. */
function waysFor(caller: Step, { step, layer, handed }: Visit): Way[] {
  if (layer.offers.length === 0 && handed.length === 0) return [];
  const [call, { syntax, node }] = [caller.read()?.node, step.read() as Statement];
  if (!isCall(call) || !layer.fn) return [];
  const name = nameOf(syntax, layer.fn);
  const isByName = calledName(call) === name || call.type === 'NewExpression' || calleeOf(call).type === 'Super';
  // A method that calls another of `this` leaves the same object in its caller's hands.
  const isOwnCall = isCall(node) && (isThis(syntax, receiverOf(calleeOf(node))) || calleeOf(node).type === 'Super');
  const inherited = handed.filter(({ on, needsKey }) => on === 'receiver' && isOwnCall && !needsKey);
  const isInside = caller.frame.url === step.frame.url || !isUsers(caller);
  return [...layer.offers, ...inherited].filter(
    ({ on, path }) => (on === 'result' || isByName) && (isInside || !path.some(isPrivate)),
  );
}

/**
 * The function registered its clean-up correctly, so either the owner of that clean-up never ended,
 * or there was no owner.
 */
function blameOwner(visit: Visit, beyond: Step[]): Blame {
  // A library's own frames do not show that a component is running, unless the clean-up is a React
  // effect's.
  const isLibrarys = !isUsers(visit.step) && !EFFECT.test(visit.layer.registersWith ?? '');
  const outer = isLibrarys && beyond.some(isUsers) ? beyond.slice(beyond.findIndex(isUsers)) : beyond;
  const framework = outer.findIndex((step) => !isUsers(step));
  const inner = framework < 0 ? outer : outer.slice(0, framework);
  const giver = inner.findIndex((step) => step.whose === 'project' && passesFunctionToCallback(step));
  if (giver >= 0) return { visit, fault: 'ignores-disposer', caller: inner[giver + 1] };
  const late = inner.find((step) => step.whose === 'project' && isAfterAwait(step));
  if (late) return { visit, fault: 'no-owner', caller: late };
  if (framework >= 0) return { visit, fault: 'owner-lives', caller: outer.slice(framework).find(isUsers) };
  return { visit, fault: 'no-owner', caller: inner.find(({ whose }) => whose === 'test') ?? inner.at(-1) };
}

function isAfterAwait(step: Step): boolean {
  const statement = step.read();
  return statement !== undefined && followsAnAwait(statement.syntax, statement.node);
}

/** Whether the step passes a function to its own callback, as `root(setUp)` does when it calls `setUp(() => …)`. */
function passesFunctionToCallback(step: Step): boolean {
  const { syntax, node } = step.read() ?? {};
  if (!syntax || !isCall(node)) return false;
  const isParameter = syntax.functionAround(node)?.params.some((one) => syntax.textOf(one) === calledName(node));
  return Boolean(isParameter) && node.arguments.some(({ type }) => type.endsWith('FunctionExpression'));
}

function expectsFailure(step: Step): boolean {
  const { syntax, node } = step.read() as Statement;
  const ancestors = syntax.ancestorsOf(node);
  const statement = ancestors.findIndex(({ type }) => /Statement$|Declaration$/.test(type));
  const around = ancestors.slice(0, statement + 1).filter(isCall);
  return around.some(({ callee }) => EXPECTS_FAILURE.test(syntax.textOf(callee)));
}

/** A method that a framework runs once at mount, whose class also has one that releases. */
function isMountHook({ step, layer }: Visit): boolean {
  const { syntax, node } = step.read() as Statement;
  const name = layer.fn && nameOf(syntax, layer.fn);
  const releases = layer.offers.some(({ on }) => on === 'receiver') && layer.attempt?.is === 'elsewhere';
  return releases && RUNS_AT_MOUNT.test(name ?? '') && !followsAnAwait(syntax, node);
}

/**
 * Assigns blame when the walk ends at a user's function. It may have returned a way to release to a
 * caller that the stack does not show.
 */
function blameOffer(visit: Visit): Blame {
  const { attempt, offers } = visit.layer;
  const returnsWay = offers.some(({ on, path }) => on === 'result' && !path.includes(SOME_CLOSER));
  if (returnsWay && attempt?.is !== 'conditional' && visit.step.whose !== 'test')
    return { visit, fault: 'unseen-caller' };
  return { visit, fault: attempt ? 'attempt' : 'drops' };
}

/**
 * Assigns blame at the end of the walk. `visits` are the functions that handed the duty on, and
 * `last` is the one that did not.
 */
function blameLast(last: Visit, visits: Visit[]): Blame {
  const own = visits.filter(({ step }) => isUsers(step));
  const previous = own.at(-1);
  // A library that only calls the project's code was not handed the duty by it.
  if (!isUsers(last.step)) return previous ? blameOffer(previous) : { visit: last, fault: 'library' };
  const { attempt } = last.layer;
  // The caller did its part, so the release was skipped further in.
  const skipping = own.find(({ layer }) => layer.attempt?.is === 'conditional');
  if (skipping && attempt && attempt.is !== 'conditional') return { visit: skipping, fault: 'ran', call: attempt.call };
  // The test passed, so it ran to its end, and its release was called.
  const hasRun = last.step.whose === 'test' && (attempt?.is === 'unconditional' || attempt?.is === 'unprotected');
  if (hasRun && last.handed.length > 0) return { visit: previous ?? last, fault: 'ran', call: attempt.call };
  if (previous?.layer.canThrow && expectsFailure(last.step)) return { visit: previous, fault: 'throws' };
  return blameOffer(last);
}

function walk(steps: Step[], handed: Way[], seed?: Seed): Blame | undefined {
  const visits: Visit[] = [];
  let visit = steps[0] && visitOf(steps, steps[0], handed, seed);
  while (visit) {
    const outer = stepsBeyond(steps, visit);
    const [caller] = outer;
    const { layer, step } = visit;
    if (layer.passesToCallback && isUsers(caller)) return { visit, fault: 'ignores-disposer', caller };
    const ways = caller ? waysFor(caller, visit) : [];
    const isReturnedToTest = caller?.whose === 'test' && ways.length > 0;
    if (layer.registersWith && step.whose !== 'test' && !isReturnedToTest) return blameOwner(visit, outer);
    if (isUsers(step) && !isUsers(caller) && isMountHook(visit)) {
      return { visit, fault: 'owner-lives', caller: outer.find(isUsers) };
    }
    const next: Visit | undefined = caller && ways.length > 0 ? visitOf(steps, caller, ways) : undefined;
    if (!next) return blameLast(visit, visits);
    visits.push(visit);
    visit = next;
  }
  return undefined;
}

/**
 * Finds the function at fault, starting from the ways that the first step was `handed`, or from
 * `seed`. Returns undefined if the first step's code cannot be read.
 */
export function findBlame(steps: Step[], handed: Way[], seed?: Seed): Blame | undefined {
  const blame = walk(steps, handed, seed);
  const caller = steps.find(isUsers);
  if (blame?.fault !== 'library' || !caller) return blame;
  // The trail is easily lost inside a library. Its caller's own code may still show that it returns a way to release.
  const ways: Way[] = [{ on: 'result', path: [SOME_CLOSER] }];
  const visit = visitOf(steps, caller, ways);
  const call = caller.read()?.node;
  // Trust only a release that may have been skipped. One that is sure to run, or a test's general
  // teardown, says nothing about this leak.
  const isKept =
    caller.whose === 'project' && /^(conditional|elsewhere|in-callback)$/.test(visit?.layer.attempt?.is ?? '');
  const isShown = isKept || (isCall(call) && calledName(call) === SUBSCRIBES);
  return (isShown && walk(steps.slice(steps.indexOf(caller)), ways)) || { ...blame, caller };
}
