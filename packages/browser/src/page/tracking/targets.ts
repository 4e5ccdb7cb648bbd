const ids = new WeakMap<object, number>();
let lastId = 0;

export function idOf(target: object): number {
  if (!ids.has(target)) ids.set(target, ++lastId);
  return ids.get(target) as number;
}

/** What every page has, and keeps for as long as it lives. */
export function isPartOfPage(target: unknown): boolean {
  const { documentElement, head, body, fonts } = document;
  const inDocument: unknown[] = [document, documentElement, head, body, fonts];
  return [window, window.visualViewport, window.screen?.orientation, ...inDocument].includes(target);
}

export const classNameOf = (value: object): string => Object.getPrototypeOf(value)?.constructor?.name || 'Object';

export function nameOf(target: object): string {
  if (target === window) return 'window';
  if (target === document) return 'document';
  return target instanceof Element ? `<${target.localName}>` : classNameOf(target);
}

/** Its opening tag, with the attributes that tell it from others. */
export function tagOf(node: Node): string {
  if (!(node instanceof Element)) return nameOf(node);
  const attributes = ['id', 'class', 'role'].map((name) => {
    const value = node.getAttribute(name);
    return value ? ` ${name}="${value.slice(0, 40)}"` : '';
  });
  return `<${node.localName}${attributes.join('')}>`;
}
