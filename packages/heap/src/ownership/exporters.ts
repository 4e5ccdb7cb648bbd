import { scriptPath } from '@leaktight/known';
import { isUsersOrigin } from '@leaktight/model';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import type { HeapModel } from './heap-model.ts';
import { Kind } from './node-kinds.ts';

/** Vite's module runner keeps a default export in a variable of this name. */
const DEFAULT_EXPORT = /^__vi(te_ssr)?_export_default__$/;
const INDEX_FILE = /[\\/]index\.\w+$/;

interface Exporter {
  file: string;
  /** The files that it requires, where the loader lists them. */
  imports: string[];
}

function edgesOf(graph: HeapGraph, node: number, type: number): { name: string; target: number }[] {
  const edges = [];
  for (let edge = graph.firstEdge(node); node !== NONE && edge < graph.endEdge(node); edge++) {
    if (graph.edgeType(edge) === type) edges.push({ name: graph.edgeName(edge), target: graph.target(edge) });
  }
  return edges;
}

/**
 * Which module each exported object comes from. Any module that imports it may have a variable for it too, and a
 * holder path that started there would change with what else a test happens to import.
 */
export class Exporters {
  readonly #model: HeapModel;
  readonly #exporters = new Map<number, Exporter>();

  constructor(model: HeapModel) {
    this.#model = model;
  }

  fileOf(value: number): string | undefined {
    return this.#exporters.get(value)?.file;
  }

  addCommonJs(module: number): void {
    const { graph, records } = this.#model;
    const children = edgesOf(graph, graph.property(module, 'children'), EdgeType.element);
    const exporter = { file: records.fileOf(module), imports: children.map(({ target }) => records.fileOf(target)) };
    const exports = graph.property(module, 'exports');
    this.#add(exports, exporter);
    for (const { name, target } of edgesOf(graph, exports, EdgeType.property)) {
      if (name !== '__proto__' && name !== 'prototype' && !/^[gs]et /.test(name)) this.#add(target, exporter);
    }
    this.addGetters(exports);
  }

  /**
   * Compilers export a variable through a getter of the same name. A getter that only re-exports an
   * import has no such variable in its scope, so it is passed over.
   */
  addGetters(namespace: number): void {
    const { graph, kinds, scripts } = this.#model;
    for (const { name, target: getter } of edgesOf(graph, namespace, EdgeType.property)) {
      if (!name.startsWith('get ')) continue;
      const scope = graph.internal(getter, 'context');
      if (kinds[scope] !== Kind.scope) continue;
      const variable = name === 'get default' ? undefined : name.slice('get '.length);
      for (let edge = graph.firstEdge(scope); edge < graph.endEdge(scope); edge++) {
        if (graph.edgeType(edge) !== EdgeType.context) continue;
        const isIt = variable ? graph.edgeName(edge) === variable : DEFAULT_EXPORT.test(graph.edgeName(edge));
        if (isIt) this.#add(graph.target(edge), { file: scriptPath(scripts.urlOf(getter)), imports: [] });
      }
    }
  }

  #add(value: number, exporter: Exporter): void {
    const { graph, kinds, scripts } = this.#model;
    if (
      kinds[value] !== Kind.value ||
      (graph.type(value) !== NodeType.object && graph.type(value) !== NodeType.closure)
    )
      return;
    if (!isUsersOrigin(scripts.originOfUrl(exporter.file))) return;
    const other = this.#exporters.get(value);
    if (!other || isNearerToSource(exporter, other)) this.#exporters.set(value, exporter);
  }
}

/**
 * Of two modules that export one object, prefers the one that the other imports, then the one that
 * is not an index file. The file name breaks ties, so that the result is the same in every run.
 */
function isNearerToSource(one: Exporter, other: Exporter): boolean {
  const rank = ({ file, imports }: Exporter, rival: Exporter): string =>
    [Number(imports.includes(rival.file)), Number(INDEX_FILE.test(file)), file].join();
  return rank(one, other) < rank(other, one);
}
