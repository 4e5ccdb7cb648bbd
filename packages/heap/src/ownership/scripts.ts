import { folderOf } from '@leaktight/known';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { NodeType } from '../snapshot/layout.ts';
import { Kind } from './node-kinds.ts';
import { leaktightOwnCode, originOfScript, type ScriptOrigin } from './script-origin.ts';

/** Which script each function, class instance, scope and ES module comes from. */
export class Scripts {
  readonly #graph: HeapGraph;
  readonly #urls = new Map<number, string>();
  readonly #origins = new Map<number, ScriptOrigin>();
  readonly #classOrigins = new Map<number, ScriptOrigin>();
  /** Scopes have no location of their own, so they take that of a function that closes over them. */
  readonly #closures: Int32Array;
  #ownFolder: string | undefined;

  constructor(graph: HeapGraph, kinds: Uint8Array) {
    this.#graph = graph;
    this.#closures = new Int32Array(graph.nodeCount).fill(NONE);
    const ownName = leaktightOwnCode();
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.type(node) !== NodeType.closure) continue;
      const script = graph.scriptId(node);
      if (script === NONE) continue;
      if (!this.#urls.has(script)) this.#urls.set(script, this.#readUrl(node));
      const url = this.#urls.get(script) as string;
      if (graph.name(node) === ownName) this.#ownFolder = folderOf(url);
      // A direct `eval` shares the scopes of the file that called it.
      if (url !== '') this.#claimScopes(node, kinds);
    }
    // No closure may refer to a suspended function's scope, so take its location from the
    // generator.
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.type(node) !== NodeType.object || graph.scriptId(node) === NONE) continue;
      if (graph.name(node) === 'Generator') this.#claimScopes(node, kinds);
    }
  }

  scriptOf(node: number): number {
    const own = this.#graph.scriptId(node);
    return own === NONE ? this.#graph.scriptId(this.closureOver(node)) : own;
  }

  closureOver(scope: number): number {
    return this.#closures[scope] ?? NONE;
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

  /** Goes by the prototype's constructor, because an instance has no location when its class has a `toStringTag`. */
  originOfClass(instance: number): ScriptOrigin {
    const graph = this.#graph;
    if (graph.type(instance) !== NodeType.object) return 'unknown';
    const prototype = graph.property(instance, '__proto__');
    let origin = this.#classOrigins.get(prototype);
    if (!origin) {
      origin = this.originOf(graph.property(prototype, 'constructor'));
      this.#classOrigins.set(prototype, origin);
    }
    return origin;
  }

  urlOfClass(instance: number): string {
    const graph = this.#graph;
    return this.urlOf(graph.property(graph.property(instance, '__proto__'), 'constructor'));
  }

  originOfUrl(url: string): ScriptOrigin {
    return originOfScript(url, this.#ownFolder);
  }

  #claimScopes(closure: number, kinds: Uint8Array): void {
    let scope = this.#graph.internal(closure, 'context');
    while (kinds[scope] === Kind.scope && this.#closures[scope] === NONE) {
      this.#closures[scope] = closure;
      const extension = this.#graph.internal(scope, 'extension');
      if (kinds[extension] === Kind.module) this.#closures[extension] = closure;
      scope = this.#graph.internal(scope, 'previous');
    }
  }

  #readUrl(closure: number): string {
    const graph = this.#graph;
    const shared = graph.internal(closure, 'shared');
    let script = graph.internal(shared, 'script');
    if (script === NONE) script = graph.internal(shared, 'script_or_debug_info');
    // Under coverage or a debugger, Node 20 puts a `DebugInfo` between the function and its script.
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
