import { anyKnown } from '@leaktight/known';
import { Owner } from '../ownership/holder-tree.ts';
import { classNameOf } from '../paths/class-names.ts';
import { rootedLineage } from '../paths/holder-path.ts';
import type { Routes } from '../paths/routes.ts';
import { NONE } from '../snapshot/graph.ts';
import { isRelativeOf } from './dom.ts';
import { isDomBookkeeping, isDomScript } from './dom-environment.ts';
import type { HolderClass } from './growth.ts';

const TIMER_CLASS = /^(Timeout|Immediate|TimersList)$/;
const HANDLE_CLASS =
  /^(TCP|UDP|Pipe|TTY|TLSWrap|Socket|TLSSocket|Server|FSEvent|StatWatcher|FileHandle|DirHandle|Process|Signal|Worker|MessagePort)$/;
const isListenerField = anyKnown(({ heap }) => heap?.listenerFields);
/**
 * How many edges can lie between an emitter's field of listeners and one list in it: the event's
 * name, and in an EventTarget also the head of the list.
 */
const LISTENER_DEPTH = 4;

/** Lists that Node drains, or bounds at sizes that a check does not reach. */
const isSelfLimitingLink = anyKnown(({ heap }) => heap?.selfLimitingLinks);
const isSelfLimitingRoot = anyKnown(({ heap }) => heap?.selfLimitingRoots);

/** `newObjects` is one of the objects that the holder gained, then what that holds. */
export function holderClassOf(routes: Routes, owner: number, holder: number, newObjects: number[]): HolderClass {
  const { model, parentEdge } = routes.tree;
  if (owner === Owner.runner) return 'runner';
  const className = classNameOf(model, newObjects[0] as number);
  if (owner === Owner.engine) return HANDLE_CLASS.test(className) ? 'handle' : 'engine';
  const { root, nodes } = rootedLineage(routes, holder);
  const names = nodes
    .slice(1)
    .map((node) => (parentEdge[node] === NONE ? '' : model.graph.edgeName(parentEdge[node] as number)));
  const isNodes = owner === Owner.node || root.name === 'globalThis';
  if (isNodes && names.some(isSelfLimitingLink)) return 'engine';
  if (names.slice(-LISTENER_DEPTH).some((name) => isListenerField(name))) return 'listener';
  // A DOM library's window runs its timers on Node's, and keeps its own list of them.
  if (TIMER_CLASS.test(className) && isDomScript(root.name)) return 'timer';
  if (owner === Owner.user) {
    const isChildNode = isRelativeOf(model.graph, newObjects[0] as number, holder);
    return !isChildNode && isDomBookkeeping(model, { rootName: root.name, nodes, names }, newObjects)
      ? 'runner'
      : 'user';
  }
  if (isSelfLimitingRoot(root.name)) return 'engine';
  if (TIMER_CLASS.test(className) || /^node:(internal\/)?timers/.test(root.name)) return 'timer';
  return HANDLE_CLASS.test(className) ? 'handle' : 'node';
}
