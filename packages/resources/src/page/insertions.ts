import { currentEpoch } from '../epoch.ts';
import { type Call, isWrapper, patch } from '../patch.ts';
import { attachedToOwn, isTracking, track, unhookedRequest } from '../tracking.ts';
import { arrivalOf, NODE_SLOT, noteArrival, PageNode } from './node.ts';
import { type DomTarget, pageOf } from './page.ts';

// Only the root of each inserted subtree is recorded, so a test that renders a large tree captures
// one stack.

type Neighbour = DomTarget | null | undefined;
/** The parent, and its two children between which the new nodes will stand. */
type Gap = [parent: Neighbour, before: Neighbour, after: Neighbour];

const atEnd = (parent: DomTarget): Gap => [parent, parent.lastChild, null];
const atStart = (parent: DomTarget): Gap => [parent, null, parent.firstChild];
const ahead = (node: DomTarget): Gap => [node.parentNode, node.previousSibling, node];
const behind = (node: DomTarget): Gap => [node.parentNode, node, node.nextSibling];
const instead = (node: DomTarget): Gap => [node.parentNode, node.previousSibling, node.nextSibling];

const ADJACENT = new Map([
  ['beforebegin', ahead],
  ['afterbegin', atStart],
  ['beforeend', atEnd],
  ['afterend', behind],
]);
const adjacent = (node: DomTarget, [where]: unknown[]) =>
  typeof where === 'string' ? ADJACENT.get(where.toLowerCase())?.(node) : undefined;

const GAPS: Record<string, (receiver: DomTarget, args: unknown[]) => Gap | undefined> = {
  appendChild: atEnd,
  append: atEnd,
  prepend: atStart,
  before: ahead,
  after: behind,
  replaceWith: instead,
  replaceChildren: (parent) => [parent, null, null],
  insertBefore: (parent, [, next]) => (next ? ahead(next) : atEnd(parent)),
  replaceChild: (_, [, old]) => (old ? instead(old) : undefined),
  insertAdjacentElement: adjacent,
  insertAdjacentHTML: adjacent,
  insertAdjacentText: adjacent,
};

/** Capturing a stack costs more than an insertion, and a leak is evident long before this many. */
const MOST_STACKS_A_RUN = 500;
const stacks = { epoch: 0, taken: 0 };

function mayTakeStack(): boolean {
  if (stacks.epoch !== currentEpoch()) Object.assign(stacks, { epoch: currentEpoch(), taken: 0 });
  return ++stacks.taken <= MOST_STACKS_A_RUN;
}

function nodesIn(parent: DomTarget, before: Neighbour, after: Neighbour): DomTarget[] {
  const nodes: DomTarget[] = [];
  let node = before ? before.nextSibling : parent.firstChild;
  for (; node && node !== after; node = node.nextSibling) nodes.push(node);
  return nodes;
}

let inserting = false;

function insert(call: Call<DomTarget | undefined>, gapOf: (typeof GAPS)[string]): unknown {
  const { receiver, args } = call;
  if (inserting || !isTracking() || !receiver?.isConnected || !pageOf(receiver)) return call.proceed();
  const [parent, before, after] = gapOf(receiver, args) ?? [];
  // Moving a neighbouring node adds nothing to the page, and would make the gap between the
  // neighbours meaningless.
  if (!parent || args[0] === before || args[0] === after) return call.proceed();
  const born = arrivalOf(parent);
  if (born === currentEpoch()) {
    attachedToOwn(NODE_SLOT);
    return call.proceed();
  }
  inserting = true;
  try {
    const result = call.proceed();
    const hasMoved = [before, after].some(
      (neighbour) => neighbour && args.includes(neighbour) && neighbour !== args[1],
    );
    const nodes = hasMoved ? [] : nodesIn(parent, before, after);
    const request = nodes.length > 0 && mayTakeStack() ? unhookedRequest(call.entry) : undefined;
    for (const node of nodes.filter(Object.isExtensible)) {
      noteArrival(node);
      if (request) track(new PageNode(request, node, parent, born), request);
    }
    return result;
  } finally {
    inserting = false;
  }
}

export function trackInsertions(window: object): void {
  for (const name of ['Node', 'Element']) {
    const prototype: object | undefined = Reflect.get(window, name)?.prototype;
    for (const [method, gapOf] of Object.entries(GAPS)) {
      const own = prototype && Object.getOwnPropertyDescriptor(prototype, method)?.value;
      if (own && !isWrapper(own)) patch<DomTarget>(prototype, method, (call) => insert(call, gapOf));
    }
  }
}
