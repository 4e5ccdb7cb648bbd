import { anyKnown, whoseCode } from '@leaktight/known';
import { isUsersOrigin } from '@leaktight/model';
import type { HeapModel } from '../ownership/heap-model.ts';
import { NodeType } from '../snapshot/layout.ts';

export const isDomScript = (url: string): boolean => whoseCode(url).library?.isDom === true;
const isPublicObject = anyKnown(({ heap }) => heap?.publicObjects);
const leadsToContent = anyKnown(({ heap }) => heap?.pageContent);
const STORAGE = /storage/i;

/** A lineage from its root to a holder, with the name of the edge into each node after the first. */
export interface Trail {
  rootName: string;
  nodes: number[];
  names: string[];
}

function isInsideDom({ graph, scripts }: HeapModel, { rootName, nodes, names }: Trail): boolean {
  const urls = nodes.map((node) => (graph.type(node) === NodeType.object ? scripts.urlOfClass(node) : ''));
  const last = urls.findLastIndex((url) => url !== '' && !url.startsWith('node:'));
  const url = urls[last];
  if (url === undefined) return isDomScript(rootName);
  if (!isDomScript(url)) return false;
  const isPrivate = /^(<symbol|#)/.test(names[last] ?? '#');
  return isPrivate || !isPublicObject(url);
}

/**
 * A DOM library is part of the test's environment, and keeps records that no test can clear: selector caches,
 * session history. What the page added is still the user's: nodes, stored items, and anything that holds its callbacks.
 */
export function isDomBookkeeping(model: HeapModel, trail: Trail, newObjects: number[]): boolean {
  const { graph, scripts } = model;
  const isPageContent = leadsToContent(trail.names.at(-1) ?? '') || trail.names.some((name) => STORAGE.test(name));
  if (isPageContent || !isInsideDom(model, trail)) return false;
  return !newObjects.some((node) => {
    if (graph.type(node) !== NodeType.closure || isDomScript(scripts.urlOf(node))) return false;
    return isUsersOrigin(scripts.originOf(node));
  });
}
