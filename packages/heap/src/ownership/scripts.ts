import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';
import { Kind } from './node-kinds.ts';
import { folderOf, leaktightOwnCode, originOfScript, type ScriptOrigin } from './script-origin.ts';

/** Which script each function, class instance, scope and ES module comes from. */
export class Scripts {
  readonly #graph: HeapGraph;
  readonly #urls = new Map<number, string>();
  readonly #origins = new Map<number, ScriptOrigin>();
  /** Scopes have no location of their own, so they take their closures'. */
  readonly #scopeScripts: Int32Array;
  #ownFolder: string | undefined;

  constructor(graph: HeapGraph, kinds: Uint8Array) {
    this.#graph = graph;
    this.#scopeScripts = new Int32Array(graph.nodeCount).fill(NONE);
    const ownName = leaktightOwnCode();
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.type(node) !== NodeType.closure) continue;
      const script = graph.scriptId(node);
      if (script === NONE) continue;
      if (!this.#urls.has(script)) this.#urls.set(script, this.#readUrl(node));
      const url = this.#urls.get(script) as string;
      if (graph.name(node) === ownName) this.#ownFolder = folderOf(url);
      // A direct `eval` shares the scopes of the file that called it.
      if (url !== '') this.#claimScopes(graph.internal(node, 'context'), script, kinds);
    }
    // A suspended function's own scope may have no closure.
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.type(node) !== NodeType.object || graph.scriptId(node) === NONE) continue;
      if (graph.name(node) === 'Generator')
        this.#claimScopes(graph.internal(node, 'context'), graph.scriptId(node), kinds);
    }
  }

  scriptOf(node: number): number {
    const own = this.#graph.scriptId(node);
    return own === NONE ? (this.#scopeScripts[node] ?? NONE) : own;
  }

  urlOf(node: number): string {
    return this.#urls.get(this.scriptOf(node)) ?? '';
  }

  originOf(node: number): ScriptOrigin {
    const script = this.scriptOf(node);
    if (script === NONE) return 'unknown';
    let origin = this.#origins.get(script);
    if (!origin) {
      origin = this.originOfUrl(this.urlOf(node));
      this.#origins.set(script, origin);
    }
    return origin;
  }

  originOfUrl(url: string): ScriptOrigin {
    return originOfScript(url, this.#ownFolder);
  }

  #claimScopes(innermost: number, script: number, kinds: Uint8Array): void {
    let scope = innermost;
    while (kinds[scope] === Kind.scope && this.#scopeScripts[scope] === NONE) {
      this.#scopeScripts[scope] = script;
      const extension = this.#graph.internal(scope, 'extension');
      if (kinds[extension] === Kind.module) this.#scopeScripts[extension] = script;
      scope = this.#graph.internal(scope, 'previous');
    }
  }

  #readUrl(closure: number): string {
    const graph = this.#graph;
    const shared = graph.internal(closure, 'shared');
    let script = graph.internal(shared, 'script');
    if (script === NONE) script = graph.internal(shared, 'script_or_debug_info');
    // Under coverage or a debugger, Node 20 puts a record in between.
    if (graph.name(script) === 'system / DebugInfo') script = this.#scriptBehind(script);
    const name = graph.internal(script, 'name');
    const url = name !== NONE && graph.type(name) === NodeType.string ? graph.name(name) : graph.name(script);
    return url.replace(/^system \/ Script( \/ )?/, '');
  }

  #scriptBehind(debugInfo: number): number {
    const graph = this.#graph;
    for (let edge = graph.firstEdge(debugInfo); edge < graph.endEdge(debugInfo); edge++) {
      if (graph.internal(graph.target(edge), 'source') !== NONE) return graph.target(edge);
    }
    return NONE;
  }
}
