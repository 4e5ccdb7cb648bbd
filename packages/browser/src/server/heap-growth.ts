import { EdgeType, NONE, NodeType } from '@leaktight/heap';
import { groupBy, type HolderLink, type RawFrame } from '@leaktight/model';
import type { Root, UserHeap } from './user-heap.ts';

/** What one variable has come to hold more of between two snapshots. */
export interface HeapGrowth {
  root: Root;
  /** From the variable to the link that grows. */
  links: HolderLink[];
  /** A `dictionary` gains properties or elements. In a `chain`, each new thing hangs on the one before. */
  shape: 'dictionary' | 'chain';
  className: string;
  /** Per run, as are the next two. */
  count: number;
  bytes: number;
  detachedNodes: number;
  /** Where the new functions and the new objects' classes are written, nearest to the holder first. */
  definitions: RawFrame[];
}

/** One run may leave less, as when its things take the place of the last run's before the first snapshot. */
const growsEachRun = (gain: number, runs: number): boolean => gain >= runs - Math.ceil(runs / 10);

const isScope = (name: string): boolean => name.startsWith('system / Context');

function classOf({ graph }: UserHeap, node: number): string {
  if (graph.isString(node)) return 'string';
  if (graph.type(node) === NodeType.closure) return 'Function';
  const name = graph.name(node).replace(/^Detached /, '');
  // Newer versions of V8 name a plain object by its properties, and an element by its tag and attributes.
  return name.startsWith('{') ? 'Object' : name.replace(/^<([\w-]+).*/s, '<$1>').replace(/^system \/ /, '');
}

/** Whether it is something that a program makes, and not storage that the engine keeps for it. */
function isThing(heap: UserHeap, node: number): boolean {
  const { graph } = heap;
  if (graph.isString(node)) return graph.type(node) !== NodeType['sliced string'];
  return graph.type(node) !== NodeType.array && !isScope(graph.name(node)) && graph.name(node) !== 'system / Cell';
}

const keyOf = ({ file, name }: Root): string => `${file}\n${name}`;

/** How many things of each class there are, in all and under each variable. */
function censusOf(heap: UserHeap): Map<string, number> {
  const counts = new Map<string, number>();
  for (const node of heap.nodes) {
    if (!isThing(heap, node)) continue;
    const className = classOf(heap, node);
    for (const key of [className, `${keyOf(heap.rootOf(node))}\n${className}`])
      counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return counts;
}

/** The steps of a path that a program could write down. */
function linksOf(heap: UserHeap, path: { node: number; edge: number }[]): HolderLink[] {
  const { graph } = heap;
  const links: HolderLink[] = [];
  for (const { node, edge } of path) {
    const type = edge === NONE ? undefined : graph.edgeType(edge);
    let name: string | undefined;
    if (type === undefined) name = heap.rootOf(node).name;
    else if (type === EdgeType.property) name = `.${graph.edgeName(edge)}`;
    else if (type === EdgeType.context) name = graph.edgeName(edge);
    else if (type === EdgeType.element || graph.type(heap.parentOf(node)) === NodeType.array) name = '[…]';
    if (name !== undefined && name !== links.at(-1)?.name) links.push({ name, type: classOf(heap, node) });
  }
  return links;
}

/** The value that a path passes last before it gets to what is new. */
function holderOn(heap: UserHeap, node: number, isNew: (node: number) => boolean): { holder: number; head: number } {
  const things = heap
    .pathTo(node)
    .map((step) => step.node)
    .filter((one) => isThing(heap, one));
  const at = things.findIndex(isNew);
  return { holder: things[at - 1] ?? NONE, head: things[at] as number };
}

function growthUnder(
  heap: UserHeap,
  added: number[],
  growing: number[],
  isNew: (node: number) => boolean,
  runs: number,
): HeapGrowth {
  const { graph } = heap;
  // A long chain makes each path long, and a sample of them finds the holder as well.
  const sample = growing.filter((_, at) => at % Math.ceil(growing.length / 2000) === 0);
  const byHolder = groupBy(
    sample.map((node) => holderOn(heap, node, isNew)),
    ({ holder }) => holder,
  );
  const [{ holder, head }] = [...byHolder.values()].sort((a, b) => b.length - a.length)[0] as [
    { holder: number; head: number },
  ];
  const heads = added.filter((node) => {
    const parent = heap.parentOf(node);
    return (
      holder !== NONE &&
      isThing(heap, node) &&
      !graph.isString(node) === !graph.isString(head) &&
      (parent === holder || (parent !== NONE && !isThing(heap, parent) && heap.parentOf(parent) === holder))
    );
  });
  const shape = growsEachRun(heads.length, runs) ? 'dictionary' : 'chain';
  const count = shape === 'dictionary' ? Math.round(heads.length / runs) : 1;
  const links = linksOf(heap, heap.pathTo(shape === 'dictionary' ? holder : head));
  (links.at(-1) as HolderLink).growsBy = count;
  const defined = added.filter((node) => heap.urls.get(graph.scriptId(node))?.startsWith('http'));
  return {
    root: heap.rootOf(head),
    links,
    shape,
    className: classOf(heap, head),
    count,
    bytes: Math.round(added.reduce((sum, node) => sum + graph.selfSize(node), 0) / runs),
    detachedNodes: Math.round(added.filter((node) => heap.isDomNode(node)).length / runs),
    definitions: defined.slice(0, 500).map((node) => ({
      functionName: graph.name(node),
      url: heap.urls.get(graph.scriptId(node)) as string,
      ...graph.position(node),
    })),
  };
}

/** The variables under which things of some class became more with each of the runs between two snapshots. */
export function growthBetween(before: UserHeap, after: UserHeap, runs: number): HeapGrowth[] {
  const [earlier, later] = [censusOf(before), censusOf(after)];
  const grows = (key: string): boolean => growsEachRun((later.get(key) ?? 0) - (earlier.get(key) ?? 0), runs);
  const oldIds = new Set(Array.from({ length: before.graph.nodeCount }, (_, node) => before.graph.id(node)));
  const isNew = (node: number): boolean => !oldIds.has(after.graph.id(node));
  return [...groupBy(after.nodes.filter(isNew), (node) => keyOf(after.rootOf(node)))].flatMap(([root, added]) => {
    // A thing can pass from one variable to another, so there must also be more of its class in all.
    const growing = added.filter(
      (node) => isThing(after, node) && grows(classOf(after, node)) && grows(`${root}\n${classOf(after, node)}`),
    );
    return growsEachRun(growing.length, runs) ? growthUnder(after, added, growing, isNew, runs) : [];
  });
}
