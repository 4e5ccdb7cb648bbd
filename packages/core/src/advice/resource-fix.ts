import { whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import type { ResourceKind } from '@leaktight/resources';
import type { AnyNode } from 'acorn';
import { lastName, namedFunctionAround, receiverOf } from '../keeping/code/names.ts';
import { isFunction } from '../keeping/code/syntax.ts';
import type { SyntaxOf } from '../keeping/find-holder.ts';
import { findBlame } from './blame.ts';
import { type Call, calledName, isCall } from './code/calls.ts';
import { SOME_CLOSER } from './code/flow.ts';
import { type Fix, fixFrom } from './fix-line.ts';
import { type Seed, seedOf, type Way } from './layer.ts';
import { isUsers, type Statement, type Step, stepsOf } from './steps.ts';

export interface ResourceFacts {
  kind: ResourceKind;
  /** The statement that opened it, then its callers. */
  frames: RawFrame[];
  /** What suits its kind, for whoever holds the resource itself. */
  fix: string;
  /** That advice already suits whoever called the library that opened it, as for a piped stream. */
  suitsCallers: boolean;
  /** It ends by itself, as a timeout or a request does. */
  isPending: boolean;
}

/** How to undo the call that opened a resource. */
interface Opening {
  seed: Seed;
  undo?: string | undefined;
}

/** Only the code that made one of these can release it, unless it hands out a way. */
const NEEDS_ITS_MAKER = new Set(['timer', 'listener', 'observer', 'object-url']);
/** The advice for these names a method of an object that a library does not hand out. */
const HIDDEN_IN_LIBRARIES = new Set(['worker', 'process', 'watcher', 'port', 'fd']);

const CANCELLERS = new Map([
  ['setTimeout', 'clearTimeout'],
  ['setInterval', 'clearInterval'],
  ['setImmediate', 'clearImmediate'],
  ['requestAnimationFrame', 'cancelAnimationFrame'],
  ['createObjectURL', 'revokeObjectURL'],
]);

/** Whatever opens a handle has some way to close it, on what it returns or on itself. */
const SOME_WAY_TO_CLOSE: Way[] = [
  { on: 'result', path: [SOME_CLOSER] },
  { on: 'receiver', path: [SOME_CLOSER] },
];

const methods = (on: Way['on'], names: string[], needsKey = false): Way[] =>
  names.map((name) => ({ on, path: [name], needsKey }));

function listenerOpening(statement: Statement, call: Call): Opening {
  const isDom = calledName(call) === 'addEventListener';
  const removers = isDom ? ['removeEventListener'] : ['off', 'removeListener', 'removeAllListeners'];
  const signal = call.arguments
    .slice(2)
    .flatMap((options) => statement.syntax.all('MemberExpression', options))
    .find((one) => lastName(one) === 'signal');
  return {
    undo: `call \`${removers[0]}()\` with the same function`,
    seed: (flow) => {
      seedOf(statement, methods('receiver', removers, true))(flow);
      if (signal) flow.followPlace(signal.object, { path: ['abort'] });
    },
  };
}

function openingOf(statement: Statement, { kind, fix }: ResourceFacts): Opening {
  const call = statement.node as Call;
  const passTo = CANCELLERS.get(calledName(call) ?? '');
  if (passTo) return { undo: `call \`${passTo}()\``, seed: seedOf(statement, [{ on: 'result', path: [], passTo }]) };
  switch (kind) {
    case 'listener':
      return listenerOpening(statement, call);
    case 'observer':
      return {
        undo: 'call its `disconnect()`',
        seed: seedOf(statement, methods('receiver', ['disconnect', 'unobserve'])),
      };
    case 'node':
      return {
        undo: fix.includes('remove()') ? 'call its `remove()`' : undefined,
        seed: (flow) => {
          for (const disposer of [{ path: ['remove'] }, { path: [], passTo: 'removeChild' }]) {
            if (call.arguments[0]) flow.followPlace(call.arguments[0], disposer);
            flow.follow(call, disposer);
          }
        },
      };
    case 'timer':
      return { seed: () => {} };
    default: {
      const closer = /(\w+)\(\)/.exec(fix)?.[1];
      const named = closer ? [...methods('result', [closer]), ...methods('receiver', [closer])] : [];
      // `fs.watch()` and `net.connect()` return the handle, while `server.listen()` is called on it.
      const ways = [...named, ...SOME_WAY_TO_CLOSE].filter(
        ({ on }) => on === 'result' || call.type !== 'NewExpression',
      );
      return { undo: closer && `call its \`${closer}()\``, seed: seedOf(statement, ways) };
    }
  }
}

/** A function written or bound in the call is a new one each time, so removing it removes nothing. */
function removesAnotherFunction({ syntax, node }: Statement): string | undefined {
  const isFresh = (one: AnyNode | undefined): boolean =>
    one !== undefined && (isFunction(one) || (isCall(one) && calledName(one) === 'bind'));
  const subjectOf = ({ callee, arguments: [event] }: Call): string =>
    [receiverOf(callee), event].map((part) => part && syntax.textOf(part)).join();
  if (!isCall(node)) return undefined;
  const removals = syntax
    .all(
      'CallExpression',
      syntax.ancestorsOf(node).find((above) => 'superClass' in above) ?? syntax.functionAround(node),
    )
    .filter(
      (call) => /^(off|remove(Event)?Listener)$/.test(calledName(call) ?? '') && subjectOf(call) === subjectOf(node),
    );
  const [removal] = removals;
  const isMismatch = isFresh(node.arguments[1]) || removals.every((call) => isFresh(call.arguments[1]));
  return removal && isMismatch
    ? `\`${calledName(removal)}()\` is given another function than the one that was added: keep the listener in a variable, and pass that to both calls`
    : undefined;
}

/** A timeout may be the point of the code, as one that expires an entry is, and then clearing it would be a bug. */
function timeoutFix({ syntax, node }: Statement): string {
  const fn = namedFunctionAround(syntax, node) ?? syntax.functionAround(node);
  if (fn && syntax.all('CallExpression', fn).some(({ callee }) => syntax.textOf(callee) === 'Promise.race')) {
    return 'the timeout stays when it loses the race: keep it, and clearTimeout() it in a finally block';
  }
  return 'if this timeout is meant to run, wait for it in the test or use fake timers. If not, keep it and clear it once it is needless';
}

/** The advice where no call can be named. */
function plainFix({ kind, fix, suitsCallers, isPending }: ResourceFacts, maker: Step): string {
  if (isUsers(maker) || suitsCallers) return fix;
  const { package: name = 'a library', library } = whoseCode(maker.frame.url);
  if (maker.whose === 'test-tool' && isPending) {
    return `${name} was still at work when the test ended, as it is on a request in flight: await that before the test ends`;
  }
  if (library?.remedy) return library.remedy;
  if (!NEEDS_ITS_MAKER.has(kind) && !HIDDEN_IN_LIBRARIES.has(kind)) return fix;
  return `${name} made it for this call: stop or close what the call set up, or make that once and share it`;
}

export function resourceFix(facts: ResourceFacts, syntaxOf: SyntaxOf, offsetOf: (frame: RawFrame) => number): Fix {
  const steps = stepsOf(facts.frames, syntaxOf, offsetOf);
  const [maker] = steps;
  if (!maker) return { fix: facts.fix };
  const otherwise = plainFix(facts, maker);
  const user = steps.findIndex(isUsers);
  if (maker.whose === 'test-tool' || facts.suitsCallers) {
    const isTests = steps[user]?.whose === 'test';
    return { fix: otherwise, changeAt: steps[user]?.frame, untidy: isTests };
  }
  const wording = { releases: 'releases it', otherwise };
  if (!isUsers(maker) && !NEEDS_ITS_MAKER.has(facts.kind) && facts.kind !== 'node') {
    const blame = user < 0 ? undefined : findBlame(steps.slice(user), SOME_WAY_TO_CLOSE);
    return blame ? fixFrom(blame, wording) : { fix: otherwise };
  }
  const statement = maker.read();
  const unread = { fix: otherwise, untidy: steps.every(({ whose }) => whose !== 'project') && maker.whose === 'test' };
  if (!statement) return unread;
  const mismatch = facts.kind === 'listener' && isUsers(maker) && removesAnotherFunction(statement);
  if (mismatch) return { fix: mismatch, untidy: maker.whose === 'test' };
  const { seed, undo } = openingOf(statement, facts);
  const blame = findBlame(steps, [], seed);
  const isCodesTimeout = facts.isPending && maker.whose === 'project' && undo?.includes('clearTimeout');
  const words = { ...wording, undo, ...(isCodesTimeout && { otherwise: timeoutFix(statement) }) };
  return blame ? fixFrom(blame, words) : unread;
}
