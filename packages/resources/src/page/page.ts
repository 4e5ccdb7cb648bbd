import { type HeapAccount, known, type LeftInPage, type PageInternals } from '@leaktight/known';
import { classNameOf } from '../attachment.ts';

/** The parts of a window or a node that the tracking reads. */
export interface DomTarget {
  document?: DomTarget;
  nodeType?: number;
  nodeName?: string;
  localName?: string;
  data?: string;
  isConnected?: boolean;
  ownerDocument?: DomTarget | null;
  parentNode?: DomTarget | null;
  host?: DomTarget;
  firstChild?: DomTarget | null;
  lastChild?: DomTarget | null;
  nextSibling?: DomTarget | null;
  previousSibling?: DomTarget | null;
  getAttribute?(name: string): string | null;
  removeChild?(child: DomTarget): unknown;
}

/** The document that tests run in, and the DOM library's view of it. */
export interface Page {
  window: object;
  internals: PageInternals;
}

const DOCUMENT_NODE = 9;
const PAGE_ELEMENTS = new Set(['html', 'head', 'body']);

const pages = new WeakMap<object, Page>();

/** Starts following a document. Returns undefined if it is already followed, or belongs to no known DOM library. */
export function adoptPage(document: object): Page | undefined {
  if (pages.has(document)) return undefined;
  for (const internals of known(({ resources }) => resources?.page)) {
    // The global object may be only a copy of the window's members.
    const window = internals.windowOf(document);
    if (window) return pages.set(document, { window, internals }).get(document);
  }
  return undefined;
}

export function pageOf(node: DomTarget): Page | undefined {
  return pages.get(node.ownerDocument ?? node);
}

/** The document and the elements that every page has. */
export function isFixture(node: DomTarget): boolean {
  return (node.nodeType === DOCUMENT_NODE || PAGE_ELEMENTS.has(node.localName ?? '')) && pageOf(node) !== undefined;
}

export function nameOf(target: DomTarget): string {
  if (target.nodeType === DOCUMENT_NODE) return 'document';
  if (target.nodeType === undefined) return target.document ? 'window' : classNameOf(target);
  return target.localName ? `<${target.localName}>` : classNameOf(target);
}

/** Its opening tag, with the attributes that tell it from others. */
export function tagOf(node: DomTarget): string {
  if (!node.localName) return nameOf(node);
  const attributes = ['id', 'class', 'role'].flatMap((name) => {
    const value = node.getAttribute?.(name);
    return value ? ` ${name}="${value.slice(0, 40)}"` : [];
  });
  return `<${node.localName}${attributes.join('')}>`;
}

export function heapAccountOf(what: LeftInPage['what'], className: string, holder: DomTarget): HeapAccount | undefined {
  let holderDepth = 0;
  for (let above = holder.parentNode; above; above = above.parentNode) holderDepth++;
  return pageOf(holder)?.internals.inHeap({ what, className, holderClass: classNameOf(holder), holderDepth });
}
