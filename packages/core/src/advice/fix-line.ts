import type { RawFrame } from '@leaktight/model';
import { nameOf, receiverOf } from '../keeping/code/names.ts';
import type { Blame, Visit } from './blame.ts';
import { asWritten, calledName, calleeOf, isCall } from './code/calls.ts';
import { SOME_CLOSER } from './code/flow.ts';
import { isPrivate } from './code/members.ts';
import { ELEMENT_REMOVED, SUBSCRIBES } from './frameworks.ts';
import { effectAround } from './layer.ts';
import type { Statement } from './steps.ts';
import type { Way } from './ways.ts';

/** Who is at fault, the line to change, and how. */
export interface Fix {
  fix: string;
  changeAt?: RawFrame | undefined;
  untidy?: boolean | undefined;
}

/** The words for one leaked thing. */
export interface Wording {
  /** How to say that code releases it: "releases it", or "removes it from `jobs`". */
  releases: string;
  /** The advice where no call can be named. */
  otherwise: string;
  /** How the statement that opened it can undo that: "call `clearInterval()`". */
  undo?: string | undefined;
  /** A known library's own advice, which stands in for a call that could not be read. */
  remedy?: string | undefined;
}

const code = (text: string): string => `\`${text}\``;

function namedCall({ syntax, node }: Statement, { on, path, passTo, isCollected }: Way): string | undefined {
  if (!isCall(node) || path.includes(SOME_CLOSER) || path.some(isPrivate)) return undefined;
  const name = calledName(node);
  const source = name && name !== 'default' ? code(name) : 'this call';
  const result = node.type === 'NewExpression' ? `the ${code(name ?? 'object')}` : `what ${source} returned`;
  const method = path.join('.');
  if (isCollected) return `release what is in ${result}`;
  if (passTo) return `pass ${method ? `the ${code(method)} of ` : ''}${result} to ${code(`${passTo}()`)}`;
  if (!method) return `call the function that ${source} returned`;
  if (on === 'result' || node.type === 'NewExpression') return `call ${code(`${method}()`)} on ${result}`;
  const receiver = receiverOf(calleeOf(node));
  const object = asWritten(syntax, calleeOf(node))?.includes('.') && receiver ? asWritten(syntax, receiver) : undefined;
  if (receiver && isCall(receiver)) return `keep the object, and call its ${code(`${method}()`)}`;
  return `call ${code(`${object ? `${object}.` : ''}${method}()`)}`;
}

/** What the function at fault should call. It names only a way to release that this function was handed. */
function actionOf({ step, handed }: Visit, { undo }: Wording): string | undefined {
  const statement = step.read() as Statement;
  if (handed.length === 0) return undo;
  return handed.flatMap((way) => namedCall(statement, way) ?? [])[0];
}

function unnamedAction({ step, handed: [way] }: Visit, { remedy }: Wording): string | undefined {
  const { node } = step.read() as Statement;
  if (remedy || !isCall(node) || way?.on !== 'result' || !way.path.includes(SOME_CLOSER)) return remedy;
  return calledName(node) === SUBSCRIBES ? 'unsubscribe from what this call subscribed to' : undefined;
}

function dropped(visit: Visit, wording: Wording): string {
  const named = actionOf(visit, wording);
  const action = named ?? unnamedAction(visit, wording);
  if (action === undefined) return wording.otherwise;
  if (effectAround(visit.step.read() as Statement)) return `return a clean-up from the effect, and in it ${action}`;
  if (action === wording.remedy) return action;
  if (visit.handed.length === 0) return wording.otherwise;
  return `${action} ${visit.step.whose === 'test' ? 'before the test ends' : 'when you are done with it'}`;
}

function attempted(visit: Visit, wording: Wording): string {
  const { step, layer } = visit;
  const { attempt } = layer;
  if (!attempt) return dropped(visit, wording);
  const statement = step.read() as Statement;
  const effect = effectAround(statement);
  const action = actionOf(visit, wording);
  const isBuiltIn = visit.handed.length === 0 && !wording.undo;
  const does = attempt.call && !isBuiltIn ? `calls ${code(`${attempt.call}()`)}` : wording.releases;
  const who = effect ? 'the effect' : attempt.by ? code(attempt.by) : 'this code';
  switch (attempt.is) {
    case 'conditional':
      if (effect)
        return `the effect cleans up ${attempt.condition}: return a clean-up on every path, and in it ${action ?? 'release this'}`;
      return `${who} ${does} ${attempt.condition}, which left this one: release it on every path, errors included`;
    case 'unprotected':
      return `${who} ${does} only if nothing before that throws: do so in a finally block`;
    case 'unconditional':
      return `${who} ${does}, but this one stayed: see that the call is reached, and is given what was added`;
    case 'in-callback':
      return effect
        ? `the effect's clean-up did not release this one: see that it runs after this line, and ${action ?? 'releases it'}`
        : `${who} ${does} only in a callback, which left it there: release it on every path, errors included`;
    case 'passed-on':
      return `it is left to ${code(attempt.by ?? 'its owner')}: dispose of the object that owns it when you are done with that`;
    case 'elsewhere': {
      if (isBuiltIn && attempt.by !== ELEMENT_REMOVED) {
        return `only ${who} ${does}, and it never came to this one: also remove the entries that it does not reach, or cap them`;
      }
      const order = attempt.by === ELEMENT_REMOVED ? 'run this line only if `isConnected`' : undefined;
      const advice = order ?? 'see that it is called, and that this line does not run twice or after it';
      return `${who} ${does}, but did not run after this line: ${advice}`;
    }
  }
}

function fixOfOwner(blame: Blame): string {
  const { visit, fault, caller } = blame;
  const node = caller?.read()?.node;
  const name = isCall(node) && calledName(node);
  const called = name ? code(name) : 'this call';
  if (fault === 'ignores-disposer') return `call the function that ${called} passes to its callback when you are done`;
  if (fault === 'owner-lives') {
    return 'its clean-up runs when its component or scope ends, and that never did: unmount or stop it when you are done';
  }
  const registrar = code(visit.layer.registersWith ?? '');
  return `${called} leaves its clean-up to ${registrar}, and no scope or component is running to own it: call it inside one, before any await, and end that`;
}

function fixAfterRelease({ visit, call }: Blame, { releases }: Wording): string {
  const { attempt } = visit.layer;
  const ran = `${call ? code(`${call}()`) : 'its release'} is called`;
  if (attempt?.is !== 'conditional') {
    return `${ran}, but this one stayed: see that the call is awaited, and that this line does not run twice or after it`;
  }
  const who = attempt.by ? code(attempt.by) : 'the clean-up';
  return `${ran}, but ${who} ${releases} ${attempt.condition}: see that this comes true on every path, or release it regardless`;
}

export function fixFrom(blame: Blame, wording: Wording): Fix {
  const { visit, fault, caller } = blame;
  const { step, layer } = visit;
  if (fault === 'library') {
    // A known library has a way to release, and its remedy says which.
    const untidy = wording.remedy !== undefined && caller?.whose === 'test';
    return { fix: wording.remedy ?? wording.otherwise, ...(untidy && { changeAt: caller.frame, untidy }) };
  }
  if (fault === 'no-owner' || fault === 'owner-lives' || fault === 'ignores-disposer') {
    // A stack that ends inside the framework does not show who mounted the component. That is nearly always the test.
    const untidy = caller ? caller.whose === 'test' : fault === 'owner-lives';
    return { fix: fixOfOwner(blame), changeAt: caller?.frame, untidy };
  }
  const name = layer.fn && nameOf((step.read() as Statement).syntax, layer.fn);
  const who = name ? code(name) : 'this function';
  if (fault === 'unseen-caller') return { fix: `${who} returns a way to release it: see that its caller uses that` };
  if (fault === 'ran') return { fix: fixAfterRelease(blame, wording), changeAt: step.frame };
  const untidy = step.whose === 'test';
  const changeAt = step.frame;
  if (fault === 'throws') {
    const action = actionOf(visit, wording) ?? 'release it';
    const fix = `${who} hands it to its caller only if nothing throws: ${action} in a catch block`;
    return { fix, changeAt, untidy };
  }
  // A release in another test of the file says nothing about this test.
  const isAnothers = step.whose === 'test' && layer.attempt?.is === 'elsewhere';
  return {
    fix: fault === 'drops' || isAnothers ? dropped(visit, wording) : attempted(visit, wording),
    changeAt,
    untidy,
  };
}
