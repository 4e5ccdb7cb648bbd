import { type HolderTree, Owner } from '../ownership/holder-tree.ts';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';
import { numberOf } from '../snapshot/text.ts';

const LIMIT_NAME = /max|limit|capacity|(^|_)cap$|cache_?size|history_?size/i;
/** Limits on something other than a number of entries. */
const OTHER_LIMIT = /listeners|age|time|ttl|ms$|delay|wait|retr|depth|attempt|socket|safe|int(eger)?$|value$/i;
const SETTINGS_NAME = /^[_#]?(options|opts|config|settings)$/;

function hasLimit(graph: HeapGraph, owner: number, entries: number, looksInSettings: boolean): boolean {
  for (let edge = graph.firstEdge(owner); edge < graph.endEdge(owner); edge++) {
    const type = graph.edgeType(edge);
    if (type !== EdgeType.property && type !== EdgeType.context) continue;
    const name = graph.edgeName(edge);
    if (looksInSettings && SETTINGS_NAME.test(name) && hasLimit(graph, graph.target(edge), entries, false)) return true;
    if (!LIMIT_NAME.test(name) || OTHER_LIMIT.test(name.replace(/message|page|image|storage/i, ''))) continue;
    const limit = numberOf(graph, graph.target(edge));
    if (limit !== undefined && limit >= entries && limit < 2 ** 31 - 1) return true;
  }
  return false;
}

/** A hint only: a field or variable beside the holder is named like a limit, and the holder is within it. */
export function looksBounded(tree: HolderTree, holder: number, entries: number): boolean {
  const { graph } = tree.model;
  // Node's lists that have limits are told apart by name.
  if (tree.owner[holder] !== Owner.user) return false;
  const parent = tree.parent[holder] as number;
  return hasLimit(graph, holder, entries, true) || (parent !== NONE && hasLimit(graph, parent, entries, true));
}
