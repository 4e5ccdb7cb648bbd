import { EdgeType, type HeapGraph, NONE, NodeType } from '@leaktight/heap';

/** The source file that stands for a script, if the script is the project's or a dependency's. */
export type UsersFile = (url: string) => string | undefined;

/** A variable of a module, or a property of the window. */
export interface Root {
  file: string;
  name: string;
}

const JS_VALUES = new Set<number>([
  NodeType.object,
  NodeType.closure,
  NodeType.array,
  NodeType.string,
  NodeType['concatenated string'],
  NodeType['sliced string'],
]);
/** The engine's own objects that stand between one JavaScript value and another. */
const IN_BETWEEN = /^system \/ (Cell|PromiseReaction|PromiseCapability|JSProxy|Ordered\w+)$/;
/** Chromium names an element by its tag, and any other node by its class. */
const DOM_NODE = /^(Detached )?(<[a-z]|(HTML|SVG)\w*Element$|Text$|Comment$|DocumentFragment$)/;
/** These keep nothing alive, or lead to everything. */
const DEAD_END = /^(WeakMap|WeakSet|WeakRef|FinalizationRegistry|Window\b.*)$/;
/** The runner's and its tools' globals. */
const NOT_USERS_GLOBAL = /^(__(vitest|vi_|storybook|playwright|pw|coverage)|<symbol)/i;

export const GLOBAL_ROOT = 'globalThis';

/** The URLs of all the scripts in a snapshot, by their ids. */
export function scriptUrlsIn(graph: HeapGraph): Map<number, string> {
  const urls = new Map<number, string>();
  for (let node = 0; node < graph.nodeCount; node++) {
    const id = graph.type(node) === NodeType.closure ? graph.scriptId(node) : NONE;
    if (id === NONE || urls.has(id)) continue;
    const script = graph.internal(graph.internal(node, 'shared'), 'script');
    if (script !== NONE) urls.set(id, graph.name(graph.internal(script, 'name')));
  }
  return urls;
}

/**
 * What the variables of the project and its dependencies keep alive in a page, and the shortest path to each thing.
 *
 * The search starts at those variables, and stops at the code of the runner and its tools and at the browser's own
 * objects. So it leaves out the runner's records, and what a listener or a timer holds, which has a verdict of its own.
 */
export class UserHeap {
  /** Nearest to a root first. */
  readonly nodes: number[] = [];
  readonly #parents: Int32Array;
  readonly #edges: Int32Array;
  readonly #roots: (Root | undefined)[];
  readonly #files = new Map<number, string | undefined>();

  constructor(
    readonly graph: HeapGraph,
    readonly urls: Map<number, string>,
    usersFile: UsersFile,
  ) {
    this.#parents = new Int32Array(graph.nodeCount).fill(NONE);
    this.#edges = new Int32Array(graph.nodeCount).fill(NONE);
    this.#roots = new Array(graph.nodeCount);
    for (const [id, url] of urls) if (url.startsWith('http')) this.#files.set(id, usersFile(url));
    this.#findRoots();
    for (const node of this.nodes) this.#expand(node);
  }

  rootOf(node: number): Root {
    return this.#roots[node] as Root;
  }

  /** From the root's value down to the node, each with the edge that leads to it. */
  pathTo(node: number): { node: number; edge: number }[] {
    const path = [];
    for (let at = node; at !== NONE; at = this.#parents[at] as number)
      path.push({ node: at, edge: this.#edges[at] as number });
    return path.reverse();
  }

  parentOf(node: number): number {
    return this.#parents[node] as number;
  }

  isDomNode(node: number): boolean {
    return this.graph.type(node) === NodeType.native && DOM_NODE.test(this.graph.name(node));
  }

  #findRoots(): void {
    const { graph } = this;
    const windows: number[] = [];
    for (let node = 0; node < graph.nodeCount; node++) {
      const name = graph.type(node) === NodeType.string ? '' : graph.name(node);
      if (name === 'system / SourceTextModule') this.#addModule(node);
      else if (name.startsWith('Window ') && graph.property(node, '__vitest_worker__') !== NONE) windows.push(node);
    }
    for (const window of windows) {
      for (const edge of this.#edgesOf(window)) {
        const name = graph.edgeName(edge);
        if (graph.edgeType(edge) === EdgeType.property && !NOT_USERS_GLOBAL.test(name))
          this.#reach(graph.target(edge), { file: GLOBAL_ROOT, name });
      }
    }
  }

  /** A module's own variables are in the scope of its generator. Those that it exports are in a table of cells. */
  #addModule(module: number): void {
    const { graph } = this;
    const parts = this.#edgesOf(module).map((edge) => graph.target(edge));
    const generator = parts.find((part) => graph.name(part).endsWith('Generator')) ?? NONE;
    const main = graph.internal(generator, 'function');
    const file = main === NONE ? undefined : this.#files.get(graph.scriptId(main));
    if (file === undefined) return;
    const scope = graph.internal(generator, 'context');
    // Each function of the module leads here, and must not claim its variables.
    if (scope !== NONE) this.#roots[scope] = { file, name: '' };
    for (const edge of this.#edgesOf(scope)) {
      if (graph.edgeType(edge) === EdgeType.context)
        this.#reach(graph.target(edge), { file, name: graph.edgeName(edge) });
    }
    const entries = this.#edgesOf(parts.find((part) => graph.type(part) === NodeType.array) ?? NONE).map((edge) =>
      graph.target(edge),
    );
    for (const [at, name] of entries.entries()) {
      const value = graph.isString(name) ? graph.internal(entries[at + 1] ?? NONE, 'value') : NONE;
      if (value !== NONE) this.#reach(value, { file, name: graph.name(name) });
    }
  }

  #edgesOf(node: number): number[] {
    const first = this.graph.firstEdge(node);
    return Array.from({ length: this.graph.endEdge(node) - first }, (_, index) => first + index);
  }

  #expand(node: number): void {
    const { graph } = this;
    if (graph.type(node) === NodeType.object && DEAD_END.test(graph.name(node))) return;
    const isDomNode = this.isDomNode(node);
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      const type = graph.edgeType(edge);
      if (type === EdgeType.weak || (isDomNode && type !== EdgeType.property)) continue;
      this.#reach(graph.target(edge), this.rootOf(node), node, edge);
    }
  }

  #reach(node: number, root: Root, parent = NONE, edge = NONE): void {
    if (this.#roots[node] !== undefined || !this.#mayEnter(node)) return;
    this.#roots[node] = root;
    this.#parents[node] = parent;
    this.#edges[node] = edge;
    this.nodes.push(node);
  }

  #mayEnter(node: number): boolean {
    const { graph } = this;
    if (!JS_VALUES.has(graph.type(node))) return IN_BETWEEN.test(graph.name(node)) || this.isDomNode(node);
    const script = graph.scriptId(node);
    return !this.#files.has(script) || this.#files.get(script) !== undefined;
  }
}
