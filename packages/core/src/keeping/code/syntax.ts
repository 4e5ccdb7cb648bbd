import { requireOwn } from '@leaktight/platform';
import type { AnyNode, Options } from 'acorn';

export type NodeOf<Type extends AnyNode['type']> = Extract<AnyNode, { type: Type }>;
export type FunctionNode = NodeOf<'FunctionDeclaration' | 'FunctionExpression' | 'ArrowFunctionExpression'>;

/** A runner's module is the body of a function, and may be an async one. */
const LENIENT: Options = {
  ecmaVersion: 'latest',
  allowReturnOutsideFunction: true,
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowHashBang: true,
};

export const isFunction = (node: AnyNode): node is FunctionNode => /Function(Declaration|Expression)$/.test(node.type);

export const contains = (outer: AnyNode, inner: AnyNode): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

/** `nodes` are in the order of their ends. */
function firstEndingAfter(nodes: AnyNode[], offset: number): number {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((nodes[middle] as AnyNode).end > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A parsed script, which can be read from any node upwards. */
export class Syntax {
  readonly root: AnyNode;
  readonly #parents = new Map<AnyNode, AnyNode>();
  readonly #byType = new Map<string, AnyNode[]>();

  /** Throws a SyntaxError for what is no JavaScript. The parser is loaded here, so that a clean file never pays for it. */
  constructor(readonly source: string) {
    const { parse } = requireOwn<typeof import('acorn')>('acorn');
    const { fullAncestor } = requireOwn<typeof import('acorn-walk')>('acorn-walk');
    this.root = parse(source, LENIENT);
    fullAncestor(this.root, (node, _, ancestors) => {
      const parent = ancestors.at(-2);
      if (parent) this.#parents.set(node, parent);
      if (!this.#byType.get(node.type)?.push(node)) this.#byType.set(node.type, [node]);
    });
    for (const nodes of this.#byType.values()) nodes.sort((a, b) => a.end - b.end);
  }

  /** Inner nodes come before those that hold them. */
  all<Type extends AnyNode['type']>(type: Type, within = this.root): NodeOf<Type>[] {
    const nodes = (this.#byType.get(type) ?? []) as NodeOf<Type>[];
    if (within === this.root) return nodes;
    const near = nodes.slice(firstEndingAfter(nodes, within.start), firstEndingAfter(nodes, within.end));
    return near.filter((node) => contains(within, node));
  }

  functions(): FunctionNode[] {
    return [
      ...this.all('FunctionDeclaration'),
      ...this.all('FunctionExpression'),
      ...this.all('ArrowFunctionExpression'),
    ];
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.#parents.get(node);
  }

  /** Innermost first. */
  ancestorsOf(node: AnyNode): AnyNode[] {
    const ancestors: AnyNode[] = [];
    for (let above = this.parentOf(node); above; above = this.parentOf(above)) ancestors.push(above);
    return ancestors;
  }

  functionAround(node: AnyNode): FunctionNode | undefined {
    return this.ancestorsOf(node).find(isFunction);
  }

  textOf(node: AnyNode): string {
    return this.source.slice(node.start, node.end);
  }

  /** The call that a stack frame at this offset is making. V8 points at its callee's name or its parenthesis. */
  callAt(offset: number): NodeOf<'CallExpression' | 'NewExpression'> | undefined {
    return [...this.all('CallExpression'), ...this.all('NewExpression')]
      .filter(({ start, end, arguments: [first] }) => start <= offset && offset < (first?.start ?? end))
      .sort((a, b) => a.end - a.start - (b.end - b.start))[0];
  }

  /** Where a breakpoint stops just before the node is evaluated. */
  stopBefore(node: AnyNode): number {
    let inner = node;
    for (const outer of this.ancestorsOf(node)) {
      if (isFunction(outer) || outer.type === 'ForStatement' || outer.type === 'DoWhileStatement') return inner.start;
      if (outer.type === 'VariableDeclarator') return inner.start;
      if (outer.type.endsWith('Statement')) return outer.start;
      inner = outer;
    }
    return node.start;
  }
}
