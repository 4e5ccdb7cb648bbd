import type { AnyNode } from 'acorn';
import { classOfField } from '../../keeping/code/holder-uses.ts';
import { lastName, receiverOf, unwrapped } from '../../keeping/code/names.ts';
import { contains, type FunctionNode, isFunction, type NodeOf, type Syntax } from '../../keeping/code/syntax.ts';
import { type Call, calledName, callGiven, isCall, iterates } from './calls.ts';
import { type Condition, conditionOn, guardsOf } from './conditions.ts';
import { variableOf } from './members.ts';
import { classAround, isThis, mentionsOf, readsParameters } from './variables.ts';

/** In a path, a method that closes the value and whose name could not be read. */
export const SOME_CLOSER = '*';
const CLOSERS = /^(close|end|destroy|dispose|disconnect|stop|terminate|kill|quit|shutdown|unsubscribe|unmount)/;

/** How a value releases the leaked thing. */
export interface Disposer {
  /** The properties that lead from the value to the function to call. Empty when it is that function. */
  path: string[];
  /** What the path leads to is not called, but passed to this function, as a timer is to `clearInterval`. */
  passTo?: string | undefined;
  /** It has been put in a collection, so whatever is taken out of the value may be it. */
  isCollected?: boolean | undefined;
  /** A condition on the way to the release, and the function that checks it. */
  guard?: { condition: Condition; fn: FunctionNode } | undefined;
}

export interface Release {
  node: AnyNode;
  /** The function that contains it, or undefined at the top level of a script. */
  fn: FunctionNode | undefined;
  /** Its function must be told which thing to release. */
  needsKey: boolean;
  guard: Disposer['guard'];
}

const LONGEST_PATH = 3;
/** Bounds the search. In a minified bundle, fields with the same name lead nearly everywhere. */
const MOST_VALUES = 500;

const PUTS_IN = /^(push|unshift|add|set)$/;
const TAKES_OUT = /^(get|pop|shift|at|splice|slice|values|entries|reverse|toReversed)$/;
const RETURNS_ITSELF = /^(ref|unref|listen|on|once|pipe)$/;
/** What compilers call in place of a class field. */
const SETS_PRIVATE_FIELD = /private_?(field_?)?set/i;
const GETS_PRIVATE_FIELD = /private_?(field_?)?get/i;
const DEFINES_FIELD = /^_+(publicField|define_?property)$/i;

/**
 * A data-flow search within one script. It follows whatever can release one leaked thing (a
 * disposer) into variables, fields, collections and objects. A function that uses a disposer
 * becomes one itself, and is followed in turn.
 */
export class Flow {
  /** The statements that release the thing, the most direct first. */
  readonly releases: Release[] = [];
  readonly returned: { fn: FunctionNode; node: AnyNode; disposer: Disposer }[] = [];
  /** The calls that receive the disposer as an argument, and whose effect is not known. */
  readonly given: { call: Call; node: AnyNode; disposer: Disposer }[] = [];

  readonly #syntax: Syntax;
  readonly #opening: AnyNode;
  readonly #seen = new Set<string>();

  /** `opening` is this script's statement on the way to the leak. */
  constructor(syntax: Syntax, opening: AnyNode) {
    this.#syntax = syntax;
    this.#opening = opening;
  }

  /** `key` is the part of the statement that says which thing it releases. */
  release(node: AnyNode, key: AnyNode, inner?: Disposer['guard']): void {
    const syntax = this.#syntax;
    const fn = syntax.functionAround(node);
    const isOutside = fn !== undefined && !contains(fn, this.#opening);
    const loop = isOutside ? callGiven(syntax, fn) : undefined;
    const condition = isOutside ? conditionOn(syntax, node) : undefined;
    const guard = inner ?? (fn && condition ? { condition, fn } : undefined);
    if (loop && iterates(loop)) {
      this.release(loop, loop, guard);
    } else if (this.#isNew(node, 'release')) {
      const tests = key === node ? guardsOf(syntax, node).map(({ test }) => test) : [];
      const needsKey = fn !== undefined && readsParameters(syntax, fn, [key, ...tests]);
      this.releases.push({ node, fn, needsKey, guard });
      if (isOutside) this.#followFunction(fn, { path: [], guard });
    }
  }

  /** Follows the value of an expression to wherever it goes. */
  follow(node: AnyNode, disposer: Disposer): void {
    const { path, passTo } = disposer;
    const parent = this.#syntax.parentOf(node);
    if (!parent || path.length > LONGEST_PATH || !this.#isNew(node, `${path} ${passTo}`)) return;
    switch (parent.type) {
      case 'AwaitExpression':
      case 'YieldExpression':
      case 'ChainExpression':
      case 'LogicalExpression':
      case 'SpreadElement':
        this.follow(parent, disposer);
        break;
      case 'ArrayExpression':
        this.follow(parent, collected(disposer));
        break;
      case 'SequenceExpression':
        if (parent.expressions.at(-1) === node) this.follow(parent, disposer);
        break;
      case 'ConditionalExpression':
        if (parent.test !== node) this.follow(parent, disposer);
        break;
      case 'VariableDeclarator':
        if (parent.init === node) this.#followDeclared(parent, disposer);
        break;
      case 'AssignmentExpression':
        if (parent.right !== node) break;
        this.followPlace(parent.left, disposer);
        this.follow(parent, disposer);
        break;
      case 'ForOfStatement':
        if (parent.right === node && parent.left.type === 'VariableDeclaration') {
          for (const { id } of parent.left.declarations) this.followPlace(id, disposer);
        }
        break;
      case 'Property':
      case 'PropertyDefinition':
      case 'MethodDefinition':
        if (parent.value === node) this.#followProperty(parent, disposer);
        break;
      case 'MemberExpression':
        if (parent.object === node) this.#followAccess(parent, disposer);
        break;
      case 'CallExpression':
      case 'NewExpression':
        if (parent.callee !== node) this.#followArgument(parent, node, disposer);
        else if (path.length === 0 && !passTo)
          this.release(parent, this.#isMeans(node) ? parent : node, disposer.guard);
        break;
      case 'ReturnStatement':
      case 'ArrowFunctionExpression': {
        const fn = this.#syntax.functionAround(node);
        if (fn && !fn.params.some((param) => param === node)) this.returned.push({ fn, node, disposer });
        break;
      }
    }
  }

  /** Follows every use of the variable, field or pattern that holds the value. */
  followPlace(wrapped: AnyNode, disposer: Disposer): void {
    const syntax = this.#syntax;
    const place = unwrapped(wrapped);
    if (!this.#isNew(place, `place ${disposer.path} ${disposer.passTo}`)) return;
    if (place.type === 'Identifier') {
      for (const mention of mentionsOf(syntax, place)) this.follow(mention, disposer);
    } else if (place.type === 'MemberExpression') {
      const name = lastName(place);
      if (name === undefined) this.followPlace(place.object, collected(disposer));
      else this.#followField(name, place, disposer);
      // Storing the value in a local object means that it goes wherever that object goes.
      if (name !== undefined && place.object.type === 'Identifier' && !isThis(syntax, place.object)) {
        this.followPlace(place.object, { ...disposer, path: [name, ...disposer.path] });
      }
    } else if (place.type === 'ArrayPattern' && disposer.isCollected) {
      for (const element of place.elements) if (element) this.followPlace(element, disposer);
    } else if (place.type === 'ObjectPattern') {
      for (const property of place.properties) {
        const inner = property.type === 'Property' && through(disposer, lastName(property.key));
        if (inner) this.followPlace(property.value, inner);
      }
    } else if (isCall(place)) {
      this.#followCalledPlace(place, disposer);
    }
  }

  #isNew(node: AnyNode, how: string): boolean {
    const key = `${node.type} ${node.start} ${node.end} ${how}`;
    return !this.#seen.has(key) && this.#seen.size < MOST_VALUES && Boolean(this.#seen.add(key));
  }

  /** Whether a callee names one of the script's own releasing functions that must be told what to release. */
  #isMeans(callee: AnyNode): boolean {
    return this.releases.some(({ fn, needsKey }) => {
      const parent = fn && this.#syntax.parentOf(fn);
      const name = fn && (variableOf(this.#syntax, fn) ?? (parent && 'key' in parent ? parent.key : undefined));
      return needsKey && name && lastName(name) === lastName(callee);
    });
  }

  #followFunction(fn: FunctionNode, disposer: Disposer): void {
    if (fn.type === 'FunctionDeclaration' && fn.id) this.followPlace(fn.id, disposer);
    else this.follow(fn, disposer);
  }

  #followDeclared(declarator: NodeOf<'VariableDeclarator'>, disposer: Disposer): void {
    const declaration = this.#syntax.parentOf(declarator);
    const isUsing = declaration?.type === 'VariableDeclaration' && declaration.kind.endsWith('using');
    if (!isUsing) this.followPlace(declarator.id, disposer);
  }

  #followCalledPlace(call: Call, disposer: Disposer): void {
    const name = calledName(call) ?? '';
    const collection = receiverOf(call.callee);
    if (collection && TAKES_OUT.test(name)) this.followPlace(collection, collected(disposer));
    if (!GETS_PRIVATE_FIELD.test(name) && !SETS_PRIVATE_FIELD.test(name)) return;
    const fieldOf = ({ arguments: given }: Call): string | undefined =>
      given.slice(0, 2).flatMap((one) => (isThis(this.#syntax, one) ? [] : this.#syntax.textOf(one)))[0];
    for (const other of this.#syntax.all('CallExpression')) {
      if (GETS_PRIVATE_FIELD.test(calledName(other) ?? '') && fieldOf(other) === fieldOf(call)) {
        this.follow(other, disposer);
      }
    }
  }

  /** Fields are told apart by their names, and by their classes or objects where the code shows those. */
  #followField(name: string, place: AnyNode, disposer: Disposer): void {
    const syntax = this.#syntax;
    const object = receiverOf(place);
    const isOwn = !object || isThis(syntax, object) || lastName(object) === 'prototype';
    const owner = isOwn ? classAround(syntax, place) : undefined;
    for (const use of syntax.all('MemberExpression').filter((one) => lastName(one) === name)) {
      const isSame = isOwn
        ? isThis(syntax, use.object) && (!owner || (classOfField(syntax, use) ?? owner) === owner)
        : syntax.textOf(use.object) === syntax.textOf(object);
      if (isSame) this.follow(use, disposer);
    }
  }

  #followProperty(property: NodeOf<'Property' | 'PropertyDefinition' | 'MethodDefinition'>, disposer: Disposer): void {
    const name = property.computed ? `[${this.#syntax.textOf(property.key)}]` : lastName(property.key);
    if (name === undefined) return;
    const isDescriptor = name === 'value' && property.value?.type === 'FunctionExpression' && property.value.id;
    this.#followField(isDescriptor ? isDescriptor.name : name, property, disposer);
    const object = this.#syntax.parentOf(property);
    if (object?.type === 'ObjectExpression') this.follow(object, { ...disposer, path: [name, ...disposer.path] });
  }

  #followAccess(access: NodeOf<'MemberExpression'>, disposer: Disposer): void {
    const name = lastName(access);
    const inner = name === undefined && disposer.isCollected ? disposer : through(disposer, name);
    const call = this.#syntax.parentOf(access);
    if (inner) this.follow(access, inner);
    else if (name === undefined || call?.type !== 'CallExpression' || call.callee !== access) return;
    else if (/^(call|apply)$/.test(name) && disposer.path.length === 0) this.release(call, access, disposer.guard);
    else if (name === 'bind' || RETURNS_ITSELF.test(name) || (disposer.isCollected && TAKES_OUT.test(name)))
      this.follow(call, disposer);
    else if (name === 'then' || (disposer.isCollected && iterates(call))) this.#followIntoCallback(call, disposer);
  }

  #followIntoCallback(call: Call, disposer: Disposer): void {
    const [callback] = call.arguments;
    if (callback && isFunction(callback) && callback.params[0]) this.followPlace(callback.params[0], disposer);
    else if (callback && disposer.passTo && lastName(callback) === disposer.passTo) this.release(call, call.callee);
  }

  #followArgument(call: Call, node: AnyNode, disposer: Disposer): void {
    const name = calledName(call) ?? '';
    const collection = receiverOf(call.callee);
    const [, field] = call.arguments;
    const isSameCanceller = /^clear(Timeout|Interval)$/.test(name) && disposer.passTo?.startsWith('clear');
    if (disposer.path.length === 0 && (name === disposer.passTo || isSameCanceller)) {
      this.release(call, node, disposer.guard);
    } else if (collection && PUTS_IN.test(name) && !isThis(this.#syntax, collection)) {
      this.followPlace(collection, collected(disposer));
      // An object that takes a disposer through `add` may be a collection that can dispose of them
      // all.
      if (name === 'add' && !disposer.passTo) this.followPlace(collection, { ...disposer, path: [SOME_CLOSER] });
      this.given.push({ call, node, disposer });
    } else if (SETS_PRIVATE_FIELD.test(name)) {
      this.followPlace(call, disposer);
    } else if (DEFINES_FIELD.test(name) && field?.type === 'Literal') {
      this.#followField(String(field.value), call, disposer);
    } else if (/^(Object\.(assign|freeze)|Promise\.(all|resolve))$/.test(this.#syntax.textOf(call.callee))) {
      this.follow(call, disposer);
    } else if (call.type === 'NewExpression' && !disposer.passTo) {
      this.follow(call, { ...disposer, path: [SOME_CLOSER] });
    } else {
      this.#followResolved(call, disposer);
      this.given.push({ call, node, disposer });
    }
  }

  /** What a promise's executor passes to its first parameter is the value of the promise. */
  #followResolved(call: Call, disposer: Disposer): void {
    for (const fn of this.#syntax.ancestorsOf(call).filter(isFunction)) {
      const promise = callGiven(this.#syntax, fn);
      const isResolve = fn.params[0] && lastName(fn.params[0]) === calledName(call);
      if (promise && isResolve && calledName(promise) === 'Promise') this.follow(promise, disposer);
    }
  }
}

const collected = (disposer: Disposer): Disposer => ({ ...disposer, isCollected: true });

/** What is left of a disposer's path after reading a property, if the property is on it. */
function through(disposer: Disposer, name: string | undefined): Disposer | undefined {
  const [first, ...path] = disposer.path;
  const isOnPath = first === SOME_CLOSER ? CLOSERS.test(name ?? '') : first !== undefined && first === name;
  return isOnPath ? { ...disposer, path } : undefined;
}
