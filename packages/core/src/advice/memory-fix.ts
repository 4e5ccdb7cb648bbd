import { whoseCode } from '@leaktight/known';
import type { Observation, RawFrame } from '@leaktight/model';
import type { AnyNode } from 'acorn';
import { type NamedHolder, removalsFrom, storesTo, visitsOf } from '../keeping/code/holder-uses.ts';
import { holdsAny, lastName, namedFunctionAround, nameOf, receiverOf } from '../keeping/code/names.ts';
import { contains } from '../keeping/code/syntax.ts';
import { findHolder, type Keeping, type SyntaxOf } from '../keeping/find-holder.ts';
import type { KeeperKind } from '../keeping/keeper-kind.ts';
import { findBlame } from './blame.ts';
import { asWritten, calledName, isCall } from './code/calls.ts';
import { conditionOn, guardsOf } from './code/conditions.ts';
import { COPY_THE_SLICE, knownFixFor, WRAP_ONCE } from './fix-for.ts';
import { type Fix, fixFrom } from './fix-line.ts';
import { takesCallersArray, wrapsAgain } from './holder-shapes.ts';
import { isUsers, type Statement, type Step, stepsOf } from './steps.ts';

/** What is known of a holder that leaks, beyond its observation. */
export interface HolderFacts {
  kind: KeeperKind;
  keeping: Keeping;
  /** Reads a script as V8 ran it. */
  syntaxOf: SyntaxOf;
  /** The limit or expiry in its code that was tried, and did not hold. */
  broken?: 'limit' | 'expiry' | undefined;
  /** It grew until the test could not run again, as when a pool is used up. */
  exhausted?: boolean | undefined;
}

type Holder = NamedHolder & { url: string; step: AnyNode };

const GLOBAL_OBJECT = /^(window|globalThis|global|self)$/;

/** A dependency's fields are private, so they are never named. */
function nameFor({ syntax, name, url, step }: Holder): string {
  const owner = whoseCode(url).package;
  if (owner) return `this cache of ${owner}`;
  const property = syntax.all('MemberExpression', step).find(({ object }) => lastName(object) === name);
  return `\`${(GLOBAL_OBJECT.test(name) && property && asWritten(syntax, property)) || name}\``;
}

/** Whether a removal targets one particular entry. Emptying the holder, or evicting its oldest entry, does not. */
function removesOneEntry({ syntax, name }: Holder, removal: AnyNode): boolean {
  if (removal.type === 'AssignmentExpression') {
    return lastName(removal.left) === undefined || /\.filter\(/.test(syntax.textOf(removal.right));
  }
  if (!isCall(removal)) return true;
  const isOwnMethod =
    lastName(receiverOf(removal.callee) ?? removal) === name || /^(splice|delete)$/.test(calledName(removal) ?? '');
  const [first] = removal.arguments;
  return first !== undefined && !(isOwnMethod && first.type === 'Literal' && typeof first.value === 'number');
}

/**
 * The statements that release one entry. Functions that add entries of their own are left out,
 * since they remove only what they added, or make room for it.
 */
function releasesOf(holder: Holder): AnyNode[] {
  const { syntax, step } = holder;
  const stores = storesTo(holder).flatMap(({ node, replaces }) => (replaces ? [] : node));
  const loops = visitsOf(holder);
  const emptiesAll = (removal: AnyNode): boolean =>
    guardsOf(syntax, removal).length === 0 && loops.some((loop) => loop !== removal && contains(loop, removal));
  return removalsFrom(holder).filter((removal) => {
    if (emptiesAll(removal)) return false;
    const around = namedFunctionAround(syntax, removal);
    const isEviction = /[<>].*\b(size|length)\b|\b(size|length) *>/.test(conditionOn(syntax, removal) ?? '');
    return (
      removesOneEntry(holder, removal) &&
      !isEviction &&
      (!around || contains(around, step) || !holdsAny(around, stores))
    );
  });
}

/** The advice when no releasing call can be named. */
function withoutCall(holder: Holder, { kind, exhausted }: HolderFacts): string {
  const { syntax, step, url } = holder;
  const name = nameFor(holder);
  const removes = removalsFrom(holder).length > 0;
  const owner = whoseCode(url).package;
  if (exhausted) return 'give back what you take from the pool, in a finally block';
  if (kind === 'test-double') return `empty ${name} in afterEach, or make a new double for each test`;
  if (kind === 'test-code') return `empty ${name} in teardown, or make it inside the test`;
  if (owner) {
    return `${owner} keeps an entry for each of these calls: reuse one value, release what the call set up, or drop the object that holds the entries`;
  }
  if (removes)
    return `what removes from ${name} does not keep up: it must also drop the entries that are never used again, or cap them`;
  const mode = conditionOn(syntax, step);
  const when = mode?.includes('NODE_ENV') ? `, which is added to ${mode}` : '';
  return `nothing removes from ${name}${when}: remove each entry when you are done with it, or cap it`;
}

/** The advice for a cache that needs a limit or an expiry. That is the cache's job, and not its callers'. */
function boundFor(holder: Holder, leak: Observation, broken: HolderFacts['broken']): string | undefined {
  const name = nameFor(holder);
  const owner = whoseCode(holder.url).package;
  const mend = (what: string): string => (owner ? `check its options, or update ${owner}` : `mend ${what}`);
  if (broken === 'limit') return `${name} grew past its limit: ${mend('the code that should evict')}`;
  if (broken === 'expiry') {
    return `old entries stayed in ${name} when time moved on, so its sweep did not run or did not work: ${mend('its expiry')}`;
  }
  return leak.evidence === 'per-key'
    ? `${name} keeps an entry for each key: cap it, or sweep expired entries`
    : undefined;
}

/** The frame of another statement in the same script. */
function frameAt({ frame }: Step, { syntax, node }: Statement, other: AnyNode): RawFrame {
  const linesBefore = (offset: number): string[] => syntax.source.slice(0, offset).split('\n');
  const lines = linesBefore(other.start);
  const line = frame.line + lines.length - linesBefore(isCall(node) ? node.callee.end : node.start).length;
  const fn = namedFunctionAround(syntax, other);
  const functionName = (fn && nameOf(syntax, fn)) ?? '';
  return line === frame.line ? frame : { ...frame, functionName, line, column: (lines.at(-1) as string).length + 1 };
}

function fixOfStatement(step: Step, leak: Observation, holder: Holder): Fix | undefined {
  const statement = step.read();
  if (!statement || !isUsers(step)) return undefined;
  const { syntax, node } = statement;
  const untidy = step.whose === 'test';
  if (node.type === 'AssignmentExpression' && wrapsAgain(statement, leak.className === 'Function')) {
    const target = `\`${asWritten(syntax, node.left) ?? holder.name}\``;
    return {
      fix: `each call wraps ${target} again: ${untidy ? 'put the original back in teardown' : WRAP_ONCE}`,
      ...(untidy && { untidy, changeAt: step.frame }),
    };
  }
  const taken = !untidy && removalsFrom(holder).length === 0 && takesCallersArray(statement);
  if (!taken) return undefined;
  const fix = `${nameFor(holder)} is the caller's own array, and each use adds to it: copy it first, as with [...${holder.name}]`;
  return { fix, changeAt: frameAt(step, statement, taken) };
}

/**
 * Looks the statement up again in the current syntax tree. A script is parsed anew after a
 * snapshot, and a node of the old tree has no parents in the new one.
 */
function inPresentTree({ keeping: { frames, store }, syntaxOf }: HolderFacts): Keeping {
  const syntax = store && frames[0] && syntaxOf(frames[0].url);
  if (!syntax) return { frames, store };
  const present = (node: AnyNode): AnyNode =>
    syntax.all(node.type).find(({ start, end }) => start === node.start && end === node.end) ?? node;
  return { frames, store: { ...store, node: present(store.node), target: present(store.target) } };
}

export function memoryFix(leak: Observation, facts: HolderFacts): Fix {
  const { kind, syntaxOf, broken } = facts;
  const keeping = inPresentTree(facts);
  const byTest = (kind === 'test-code' || kind === 'test-double') && { untidy: true, changeAt: keeping.frames[0] };
  const holder = findHolder(keeping, syntaxOf);
  const remedy =
    knownFixFor(leak.path, [...(leak.keptAt ?? []), ...leak.stack]) ??
    whoseCode(holder?.url ?? keeping.frames[0]?.url ?? '').library?.remedy;
  if (!holder || leak.fix === COPY_THE_SLICE) return { fix: remedy ?? leak.fix, ...byTest };
  const bound = boundFor(holder, leak, broken);
  if (bound) return { fix: remedy ?? bound, ...byTest };

  const all = stepsOf(keeping.frames, syntaxOf, ({ offset }) => offset, keeping.store?.node);
  // A helper that was given the holder adds to it on its caller's behalf.
  const start = all.findIndex((step) => step.frame.url === holder.url && step.read()?.node === holder.step);
  const steps = start < 0 ? [] : all.slice(start);
  const ofStatement = all[0] && fixOfStatement(all[0], leak, holder);
  if (ofStatement) return ofStatement;

  const isChain = keeping.store?.replaces && kind === 'code';
  const otherwise = isChain ? leak.fix : withoutCall(holder, facts);
  const releases = releasesOf(holder);
  const blame = findBlame(steps, [], (flow) => {
    for (const release of releases) flow.release(release, release);
  });
  if (!blame) return { fix: remedy ?? otherwise, ...byTest };
  // A known library's remedy helps its caller more than the one releasing call that could be read
  // from its code.
  const callsLibrary = remedy !== undefined && blame.visit.step === steps.find(isUsers);
  const visit = callsLibrary && blame.fault === 'drops' ? { ...blame.visit, handed: [] } : blame.visit;
  const found = fixFrom({ ...blame, visit }, { releases: `removes it from ${nameFor(holder)}`, otherwise, remedy });
  // A test tool's remedy is for its whole state, and is simpler than the call that undoes one entry.
  return kind === 'test-tool' && remedy ? { ...found, fix: remedy } : found;
}
