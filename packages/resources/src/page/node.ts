import type { HeapAccount } from '@leaktight/known';
import { Attachment, classNameOf, idOf } from '../attachment.ts';
import { currentEpoch } from '../epoch.ts';
import { Adopter, ALWAYS } from '../listeners/births.ts';
import type { Request, ResourceState } from '../resource.ts';
import { type DomTarget, heapAccountOf, nameOf, tagOf } from './page.ts';

export const NODE_SLOT = '(child nodes)';

/** When a node was first put in the page, and how often. */
class Arrival extends Adopter {
  readonly #leaktightEpoch = currentEpoch();
  #leaktightCount = 0;

  static note(node: object): number {
    if (!(#leaktightCount in node)) new Arrival(node);
    return ++(node as Arrival).#leaktightCount;
  }

  static countOf(node: object): number {
    return #leaktightCount in node ? node.#leaktightCount : 0;
  }

  static epochOf(node: object): number {
    return #leaktightEpoch in node ? node.#leaktightEpoch : ALWAYS;
  }
}

/** The epoch in which a node came into the page: the latest arrival among it and its ancestors. */
export function arrivalOf(node: DomTarget): number {
  let epoch = ALWAYS;
  for (let at: DomTarget | null | undefined = node; at; at = at.parentNode ?? (at.localName ? null : at.host)) {
    epoch = Math.max(epoch, Arrival.epochOf(at));
  }
  return epoch;
}

export const noteArrival = Arrival.note;

const STYLE_FIX =
  'each new style value adds a rule for good: put values that change in a style attribute or a CSS variable, or remove the rule';

/** A node that was added to a part of the page that is older than the test. */
export class PageNode extends Attachment {
  readonly kind = 'node';
  readonly className: string;
  override readonly needsRepeating = true;
  override readonly heapAccount: HeapAccount | undefined;
  /** For a rule in a `<style>`: its text without the selectors. */
  readonly declarations: string | undefined;
  readonly #node: WeakRef<DomTarget>;
  readonly #arrival: number;
  readonly isStyle: boolean;

  constructor(request: Request, node: DomTarget, parent: DomTarget, parentArrival: number) {
    super(request, { id: idOf(parent), name: nameOf(parent), born: parentArrival }, NODE_SLOT);
    this.className = classNameOf(node);
    this.heapAccount = heapAccountOf('node', this.className, parent);
    this.#node = new WeakRef(node);
    this.#arrival = Arrival.countOf(node);
    this.isStyle = (node.localName ?? parent.localName) === 'style';
    this.declarations = this.isStyle ? node.data?.replace(/(^|[{}])[^{}]*(?=\{)/g, '$1') : undefined;
  }

  /** A node that was inserted again counts as closed here, because the later insertion has its own record. */
  state(): ResourceState {
    const node = this.#node.deref();
    return node?.isConnected && Arrival.countOf(node) === this.#arrival ? 'open' : 'closed';
  }

  describe(): string {
    const node = this.#node.deref();
    const parent = node?.parentNode;
    return `${node?.localName ? `${tagOf(node)} ` : ''}in ${parent ? tagOf(parent) : this.source.name}`;
  }

  fix(): string {
    return this.isStyle ? STYLE_FIX : 'remove() the node from the document when you are done with it';
  }

  override thing(): unknown {
    return this.#node.deref();
  }

  release(): void {
    const node = this.#node.deref();
    node?.parentNode?.removeChild?.(node);
  }
}
