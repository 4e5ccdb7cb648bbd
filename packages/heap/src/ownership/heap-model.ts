import type { HeapGraph } from '../snapshot/graph.ts';
import { BlockVariables } from './block-variables.ts';
import { Links } from './links.ts';
import { classifyNodes } from './node-kinds.ts';
import { Records } from './records.ts';
import { Scripts } from './scripts.ts';

/** A graph, and what its nodes and edges mean in JavaScript. */
export interface HeapModel {
  graph: HeapGraph;
  kinds: Uint8Array;
  links: Links;
  scripts: Scripts;
  records: Records;
  blocks: BlockVariables;
}

const models = new WeakMap<HeapGraph, HeapModel>();

export function modelOf(graph: HeapGraph): HeapModel {
  let model = models.get(graph);
  if (!model) {
    const kinds = classifyNodes(graph);
    const scripts = new Scripts(graph, kinds);
    model = {
      graph,
      kinds,
      scripts,
      links: new Links(graph, kinds),
      records: new Records(graph, scripts),
      blocks: new BlockVariables(graph, scripts),
    };
    models.set(graph, model);
  }
  return model;
}
