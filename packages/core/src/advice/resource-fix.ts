import { whoseCode } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';
import type { ResourceKind } from '@leaktight/resources';
import { namedFunctionAround } from '../keeping/code/names.ts';
import type { SyntaxOf } from '../keeping/find-holder.ts';
import { findBlame } from './blame.ts';
import { type Fix, fixFrom } from './fix-line.ts';
import { addsListener, mismatchedRemoval, openingOf, waysToClose } from './openings.ts';
import { isUsers, type Statement, type Step, stepsOf } from './steps.ts';

export interface ResourceFacts {
  kind: ResourceKind;
  /** The statement that opened it, then its callers. */
  frames: RawFrame[];
  /** The general advice for its kind, addressed to whoever holds the resource itself. */
  fix: string;
  /** Whether `fix` also suits someone who only called the library that opened it, as it does for a piped stream. */
  suitsCallers: boolean;
  /** It ends by itself, as a timeout or a request does. */
  isPending: boolean;
}

/** Only the code that made one of these can release it, unless it hands out a way. */
const NEEDS_ITS_MAKER = new Set(['timer', 'listener', 'observer', 'object-url']);
/** The advice for these names a method of an object that a library does not hand out. */
const HIDDEN_IN_LIBRARIES = new Set(['worker', 'process', 'watcher', 'port', 'fd']);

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

/** A library has some way to close the handles that it opens, so the walk starts at its caller. */
function fixOfLibrarysHandle(steps: Step[], kind: ResourceKind, otherwise: string): Fix {
  const statement = steps[0]?.read();
  const blame = statement && findBlame(steps, waysToClose(statement, kind));
  return blame ? fixFrom(blame, { releases: 'closes it', otherwise }) : { fix: otherwise };
}

export function resourceFix(facts: ResourceFacts, syntaxOf: SyntaxOf, offsetOf: (frame: RawFrame) => number): Fix {
  const { kind } = facts;
  const steps = stepsOf(facts.frames, syntaxOf, offsetOf);
  const [maker] = steps;
  if (!maker) return { fix: facts.fix };
  const otherwise = plainFix(facts, maker);
  const user = steps.find(isUsers);
  const atUsersLine = { fix: otherwise, changeAt: user?.frame, untidy: user?.whose === 'test' };
  if (maker.whose === 'test-tool' || facts.suitsCallers) return atUsersLine;
  if (maker !== user && !NEEDS_ITS_MAKER.has(kind) && kind !== 'node') {
    return fixOfLibrarysHandle(user ? steps.slice(steps.indexOf(user)) : [], kind, otherwise);
  }
  const statement = maker.read();
  if (!statement) return maker === user ? atUsersLine : { fix: otherwise };
  // Frames of the runner's own packages are left out, so the first may be a call that added it indirectly.
  if (kind === 'listener' && maker === user && !addsListener(statement)) {
    return { ...atUsersLine, fix: 'this call added it: stop or close what the call set up when you are done with it' };
  }
  const mismatch = kind === 'listener' && maker === user && mismatchedRemoval(statement);
  if (mismatch) return { ...atUsersLine, fix: mismatch };
  const { seed, undo } = openingOf(statement, kind, facts.fix);
  const isCodesTimeout = facts.isPending && maker.whose === 'project' && undo?.includes('clearTimeout');
  const wording = { releases: 'releases it', undo, otherwise: isCodesTimeout ? timeoutFix(statement) : otherwise };
  const blame = findBlame(steps, [], seed);
  return blame ? fixFrom(blame, wording) : { fix: otherwise };
}
