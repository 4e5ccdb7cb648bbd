import type { HeapModel } from '../ownership/heap-model.ts';
import { type HolderTree, Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';
import { numberOf } from '../snapshot/text.ts';

const LIMIT_NAME = /max|limit|capacity|(^|_)cap$|cache_?size|history_?size/i;
/** Limits on something other than a number of entries. */
const OTHER_LIMIT = /listeners|age|time|ttl|_ms$|delay|wait|retr|depth|attempt|socket|safe|int(eger)?$|value$/i;
const SETTINGS_NAME = /^[_#]?(options|opts|config|settings)$/;

function isLimitName(name: string): boolean {
  return LIMIT_NAME.test(name) && !OTHER_LIMIT.test(name.replace(/message|page|image|storage/i, ''));
}

function limitsIn(model: HeapModel, owner: number, looksInSettings: boolean): (number | undefined)[] {
  const { graph, kinds, blocks } = model;
  const limits: (number | undefined)[] = [];
  let isBlock = false;
  for (let edge = graph.firstEdge(owner); edge < graph.endEdge(owner); edge++) {
    const type = graph.edgeType(edge);
    isBlock ||= type === EdgeType.hidden && kinds[owner] === Kind.scope;
    if (type !== EdgeType.property && type !== EdgeType.context) continue;
    const name = graph.edgeName(edge);
    if (looksInSettings && SETTINGS_NAME.test(name)) limits.push(...limitsIn(model, graph.target(edge), false));
    else if (isLimitName(name)) limits.push(numberOf(graph, graph.target(edge)));
  }
  if (!isBlock || !blocks.namesIn(owner).names.some(isLimitName)) return limits;
  return blocks
    .valuesIn(owner)
    .map(({ name, type, value }) => (type === 'number' && isLimitName(name) ? value : undefined));
}

/** A hint only: a field or variable beside the holder is named like a limit, and the holder is within it. */
export function looksBounded(tree: HolderTree, holder: number, entries: number): boolean {
  // Node's lists that have limits are told apart by name.
  if (tree.owner[holder] !== Owner.user) return false;
  const parent = tree.parent[holder] as number;
  const limits = [holder, parent].flatMap((owner) => (owner === NONE ? [] : limitsIn(tree.model, owner, true)));
  return limits.some((limit) => limit !== undefined && limit >= entries && limit < 2 ** 31 - 1);
}
