import { type RawFrame, userFrame } from '@leaktight/model';
import { projectRoot } from '@leaktight/options';
import { resolveFrames } from '@leaktight/platform';
import { type AllocKind, findMaker, patchRealm, type RawAllocEvent, setGate } from '@leaktight/resources';

export type { AllocKind };

export interface AllocEvent {
  op: 'alloc' | 'realloc' | 'free';
  kind: AllocKind;
  /** The bytes of a buffer. 0 for every other kind. */
  size: number;
  /** Counts from 1 in each test. A release has the number of its allocation, and its `file` and `line` too. */
  requestNumber: number;
  /** The project's own line that asked for it, or else the library's. Relative to the project root. */
  file: string;
  line: number;
  /** On release, the descriptor, timer, socket or other thing. A buffer is gone by then. */
  released?: unknown;
}

/** Returning `false` makes the allocation fail. A release cannot be refused. */
export type AllocHook = (event: AllocEvent) => unknown;

export interface InstalledHook {
  hook: AllocHook | null;
  realm: typeof globalThis;
  /** Where it was set. */
  frames: RawFrame[];
}

const NO_HOOK: InstalledHook = { hook: null, realm: globalThis, frames: [] };

let installed = NO_HOOK;

export function installedHook(): InstalledHook {
  return installed;
}

function toAllocEvent({ op, kind, size, number, frames, ...rest }: RawAllocEvent): AllocEvent {
  const stack = resolveFrames(frames, projectRoot());
  const { file = '', line = 0 } = userFrame(stack) ?? stack[0] ?? {};
  return { op, kind, size, requestNumber: number, file, line, ...rest };
}

export function installHook(next: InstalledHook): void {
  const { hook, realm } = next;
  installed = hook ? next : NO_HOOK;
  if (hook) patchRealm(realm);
  setGate(hook ? (event) => hook(toAllocEvent(event)) !== false : undefined, realm);
}

/** `entry` is the public function that the user called, and `realm` the user's global object. */
export function setAllocHook(
  hook: AllocHook | null,
  realm: typeof globalThis,
  entry: (hook: AllocHook | null) => unknown,
): AllocHook | null {
  if (hook !== null && typeof hook !== 'function') {
    throw new TypeError(`setAllocHook takes a function or null, not ${typeof hook}`);
  }
  const previous = installed.hook;
  patchRealm(realm);
  installHook({ hook, realm, frames: findMaker(entry, {})?.frames ?? [] });
  return previous;
}
