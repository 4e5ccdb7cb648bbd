import type { AnyNode } from 'acorn';
import { lastName, nameOf, receiverOf } from '../../keeping/code/names.ts';
import type { FunctionNode, Syntax } from '../../keeping/code/syntax.ts';
import { calledName, callGiven, isCall, iterates } from './calls.ts';
import { classAround, isThis, mentionsOf, readsParameters } from './variables.ts';

/** A function as its callers see it: under a name, on a class, an object or a module. */
interface Member {
  home: AnyNode | string;
  name: string;
}

export const isPrivate = (name: string): boolean => /^[#_]/.test(name);

/** The variable that a function is known by in its script. */
export function variableOf(syntax: Syntax, fn: FunctionNode): Extract<AnyNode, { type: 'Identifier' }> | undefined {
  const parent = syntax.parentOf(fn);
  const id = fn.type === 'FunctionDeclaration' ? fn.id : parent?.type === 'VariableDeclarator' ? parent.id : undefined;
  return id?.type === 'Identifier' ? id : undefined;
}

/**
 * The member that `fn` becomes through the place where `value` is written. A module's exports have
 * the module's scope as their home.
 */
function memberAt(syntax: Syntax, value: AnyNode, fn: FunctionNode): Member | undefined {
  const parent = syntax.parentOf(value);
  const scope = syntax.functionAround(fn) ?? syntax.root;
  const name = nameOf(syntax, fn) ?? '';
  switch (parent?.type) {
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return { home: classAround(syntax, parent) ?? scope, name: lastName(parent.key) ?? name };
    case 'Property': {
      const key = lastName(parent.key);
      // Babel and SWC list a class's methods as descriptors, inside the function that builds the class.
      return { home: scope, name: key === 'value' || key === undefined ? name : key };
    }
    case 'AssignmentExpression': {
      const object = parent.right === value ? receiverOf(parent.left) : undefined;
      if (!object) return undefined;
      const key = lastName(parent.left) ?? name;
      if (isThis(syntax, object)) return { home: classAround(syntax, parent) ?? scope, name: key };
      const maker = lastName(object) === 'prototype' && receiverOf(object);
      return { home: maker ? syntax.textOf(maker) : scope, name: key === 'exports' ? name : key };
    }
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return { home: scope, name };
    // Compilers export through a getter.
    case 'ReturnStatement':
    case 'ArrowFunctionExpression':
      return value === fn || syntax.functionAround(value) === scope ? undefined : { home: scope, name };
    default:
      return undefined;
  }
}

function membershipsOf(syntax: Syntax, fn: FunctionNode): Member[] {
  const variable = variableOf(syntax, fn);
  const places = [fn, ...(variable ? mentionsOf(syntax, variable) : [])];
  const members = places.flatMap((place) => memberAt(syntax, place, fn) ?? []);
  if (!variable) return members;
  const home = syntax.functionAround(fn) ?? syntax.root;
  const exported = syntax.all('ExportNamedDeclaration').flatMap(({ declaration, specifiers }) => {
    if (declaration && syntax.ancestorsOf(fn).slice(0, 2).includes(declaration)) return variable.name;
    return specifiers.flatMap(({ local, exported }) => (lastName(local) === variable.name && lastName(exported)) || []);
  });
  return [...members, ...exported.map((name) => ({ home, name }))];
}

/** The name under which whoever called `fn` can also call `other`. */
export function siblingName(syntax: Syntax, fn: FunctionNode, other: FunctionNode): string | undefined {
  const homes = membershipsOf(syntax, fn).map(({ home }) => home);
  // A function can be a constructor, whose methods are on its prototype or are given to `this`.
  const own = variableOf(syntax, fn)?.name;
  const isGivenToThis = (): boolean => {
    const parent = syntax.parentOf(other);
    return parent?.type === 'AssignmentExpression' && isThis(syntax, receiverOf(parent.left));
  };
  return membershipsOf(syntax, other).find(
    ({ home, name }) => name && (homes.includes(home) || home === own || (home === fn && isGivenToThis())),
  )?.name;
}

/** The name under which `fn` is a method of the class that is called `className`. */
export function methodName(syntax: Syntax, fn: FunctionNode, className: string): string | undefined {
  const nameOfHome = (home: Member['home']): string | undefined => {
    if (typeof home === 'string' || !('superClass' in home)) return typeof home === 'string' ? home : undefined;
    const parent = syntax.parentOf(home);
    return parent?.type === 'VariableDeclarator' ? lastName(parent.id) : home.id?.name;
  };
  return membershipsOf(syntax, fn).find(({ home }) => nameOfHome(home) === className)?.name;
}

/** Whether the script passes events to this function, as in `socket.on('message', (reply) => this.receive(reply))`. */
export function isEventHandler(syntax: Syntax, name: string): boolean {
  const mentions = [...syntax.all('MemberExpression'), ...syntax.all('Identifier')].filter(
    (node) => lastName(node) === name,
  );
  const isHandedOver = (node: AnyNode): boolean => {
    const call = callGiven(syntax, node);
    return call !== undefined && !iterates(call) && !/export/i.test(calledName(call) ?? '');
  };
  return mentions.some((mention) => {
    const parent = syntax.parentOf(mention) as AnyNode;
    if (lastName(parent) === 'bind') return isHandedOver(syntax.parentOf(parent) as AnyNode);
    if (!isCall(parent) || parent.callee !== mention) return isHandedOver(mention);
    const callback = syntax.functionAround(parent);
    return callback !== undefined && isHandedOver(callback) && readsParameters(syntax, callback, parent.arguments);
  });
}
