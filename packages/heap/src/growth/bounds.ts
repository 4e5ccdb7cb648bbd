import type { HeapModel } from '../ownership/heap-model.ts';
import { type HolderTree, Owner } from '../ownership/holder-tree.ts';
import { Kind } from '../ownership/node-kinds.ts';
import type { RawHolderPath } from '../paths/holder-path.ts';
import { NONE } from '../snapshot/graph.ts';
import { EdgeType } from '../snapshot/layout.ts';
import { numberOf } from '../snapshot/text.ts';

const LIMIT_WORD = /^(max|maximum|limit|capacity|cap)$/;
/** Words that can describe the size of any collection. `maxRetries` and `MAX_PRICE` limit something else. */
const SIZE_WORD =
  /^(k|default|n|num|number|of|size|length|len|count|total|entry|entries|items?|keys?|cached?|history|kept|pool|buffer)$/;
const SETTINGS_NAME = /^[_#]?(options|opts|config|settings)$/;

function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}

function isLimitFor(holderName: string, name: string): boolean {
  const words = wordsOf(name);
  const stem = (word: string) => word.replace(/s$/, '');
  const subjects = wordsOf(holderName).map(stem);
  const isLimit = words.some((word) => LIMIT_WORD.test(word)) || (words.length > 1 && words.at(-1) === 'size');
  return (
    isLimit && words.every((word) => LIMIT_WORD.test(word) || SIZE_WORD.test(word) || subjects.includes(stem(word)))
  );
}

function limitsIn(
  model: HeapModel,
  owner: number,
  isLimitName: (name: string) => boolean,
  looksInSettings: boolean,
): (number | undefined)[] {
  const { graph, kinds, blocks } = model;
  const limits: (number | undefined)[] = [];
  let isBlock = false;
  for (let edge = graph.firstEdge(owner); edge < graph.endEdge(owner); edge++) {
    const type = graph.edgeType(edge);
    isBlock ||= type === EdgeType.hidden && kinds[owner] === Kind.scope;
    if (type !== EdgeType.property && type !== EdgeType.context) continue;
    const name = graph.edgeName(edge);
    if (looksInSettings && SETTINGS_NAME.test(name))
      limits.push(...limitsIn(model, graph.target(edge), isLimitName, false));
    else if (isLimitName(name)) limits.push(numberOf(graph, graph.target(edge)));
  }
  if (!isBlock || !blocks.namesIn(owner).names.some(isLimitName)) return limits;
  return blocks
    .valuesIn(owner)
    .map(({ name, type, value }) => (type === 'number' && isLimitName(name) ? value : undefined));
}

/** A hint only: a field or variable beside the holder is named like a limit, and the holder is within it. */
export function looksBounded(tree: HolderTree, holder: number, entries: number, path: RawHolderPath): boolean {
  // Node's lists that have limits are told apart by name.
  if (tree.owner[holder] !== Owner.user) return false;
  const parent = tree.parent[holder] as number;
  const holderName = path.links.at(-1)?.name ?? '';
  const isLimitName = (name: string) => isLimitFor(holderName, name);
  const limits = [holder, parent].flatMap((owner) =>
    owner === NONE ? [] : limitsIn(tree.model, owner, isLimitName, true),
  );
  return limits.some((limit) => limit !== undefined && limit >= entries && limit < 2 ** 31 - 1);
}
