import { wrapAccessor, wrapMethod } from '../wrap.ts';
import { type Description, ledger, type Run, type Tracked, track } from './ledger.ts';
import { classNameOf, idOf, nameOf, tagOf } from './targets.ts';

// Only the top of what a run adds gets a record, so a test that renders a large tree pays for one stack.

const INTO_RECEIVER = ['appendChild', 'insertBefore', 'replaceChild', 'append', 'prepend', 'replaceChildren'];
const BESIDE_RECEIVER = ['before', 'after', 'replaceWith'];
/** Keeping one node of a removed tree keeps all of it, so a few are enough to notice that. */
const MOST_FOLLOWED_IN_A_RUN = 200;

const STYLE_FIX =
  'each new style value adds a rule for good: put values that change in a style attribute or a CSS variable, or remove the rule';

/** The run that first put each node in the document, and the latest record of it. */
const arrivals = new WeakMap<Node, { run: number; latest: object | undefined }>();

/** A node that was added to a part of the document that is older than the run. */
class PageNode implements Tracked {
  readonly #node: WeakRef<Node>;
  readonly #className: string;
  readonly #source: Description['source'];

  constructor(node: Node, parent: Node) {
    this.#node = new WeakRef(node);
    this.#className = classNameOf(node);
    this.#source = { id: idOf(parent), name: nameOf(parent), isLasting: true };
  }

  /** One that was put in the document again belongs to whoever did that. */
  isOpen(): boolean {
    const node = this.#node.deref();
    return node?.isConnected === true && arrivals.get(node)?.latest === this;
  }

  describe(): Description {
    const node = this.#node.deref() as Node;
    const parent = node.parentNode as Node;
    const isStyle = [node, parent].some((one) => one instanceof HTMLStyleElement || one instanceof HTMLLinkElement);
    return {
      kind: 'node',
      className: this.#className,
      source: this.#source,
      detail: `${node instanceof Element ? `${tagOf(node)} ` : ''}in ${tagOf(parent)}`,
      fix: isStyle ? STYLE_FIX : 'remove() the node from the document when you are done with it',
      isStyle,
      isFilled:
        !isStyle &&
        node instanceof Element &&
        (node.childElementCount > 0 || node.localName.includes('-') || node.textContent !== ''),
    };
  }

  release(): void {
    const node = this.#node.deref();
    node?.parentNode?.removeChild(node);
  }
}

function arrivedDuring(run: Run, node: Node): boolean {
  for (let at: Node | null = node; at; at = at instanceof ShadowRoot ? at.host : at.parentNode) {
    if (arrivals.get(at)?.run === run.number) return true;
  }
  return false;
}

/** Called before the nodes are inserted, where it can be, because a custom element acts as soon as it is. */
function inserting(parent: Node | null, nodes: () => Node[]): void {
  const { run } = ledger;
  if (!run || !(parent instanceof Node) || !parent.isConnected) return;
  const isInOwnTree = arrivedDuring(run, parent);
  if (isInOwnTree && run.isReal) return;
  for (const node of nodes()) {
    if (!run.isReal && run.inserted.length < MOST_FOLLOWED_IN_A_RUN)
      run.inserted[run.inserted.length] = new WeakRef(node);
    if (isInOwnTree) continue;
    const latest = new PageNode(node, parent);
    arrivals.set(node, { run: arrivals.get(node)?.run ?? run.number, latest });
    track(latest);
  }
}

/** Moving a node that is in the document adds nothing to it. */
const newNodesAmong = (values: unknown[]): Node[] =>
  values.flatMap((value) => {
    if (value instanceof DocumentFragment) return Array.from(value.childNodes);
    return value instanceof Node && !value.isConnected ? value : [];
  });

function parsing(parent: Node | null, proceed: () => unknown): unknown {
  if (!ledger.run || !parent?.isConnected) return proceed();
  const before = new Set<Node>(Array.from(parent.childNodes));
  const result = proceed();
  inserting(parent, () => Array.from(parent.childNodes).filter((node) => !before.has(node)));
  return result;
}

const parentAt = (element: Node, where: unknown): Node | null =>
  /^(beforebegin|afterend)$/i.test(String(where)) ? element.parentNode : element;

export function trackNodes(): void {
  for (const prototype of [Node.prototype, Element.prototype]) {
    for (const name of [...INTO_RECEIVER, ...BESIDE_RECEIVER].filter((one) => Object.hasOwn(prototype, one))) {
      const isBeside = BESIDE_RECEIVER.includes(name);
      wrapMethod(prototype, name, (receiver, args, proceed) => {
        inserting(isBeside ? receiver?.parentNode : receiver, () => newNodesAmong(args));
        return proceed();
      });
    }
  }
  wrapMethod(Element.prototype, 'insertAdjacentElement', (element, [where, added], proceed) => {
    inserting(parentAt(element, where), () => newNodesAmong([added]));
    return proceed();
  });
  wrapMethod(Element.prototype, 'insertAdjacentHTML', (element, [where], proceed) =>
    parsing(parentAt(element, where), proceed),
  );
  wrapAccessor(Element.prototype, 'innerHTML', 'set', (element, _, proceed) => parsing(element, proceed));
}
