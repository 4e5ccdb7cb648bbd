import type { HeapAccount } from '@leaktight/known';
import type { RawFrame } from '@leaktight/model';

/** The kinds that an allocation hook sees and can refuse. */
export type HookedKind = 'timer' | 'socket' | 'server' | 'fd' | 'watcher' | 'process' | 'worker' | 'port' | 'listener';

export type ResourceKind = HookedKind | 'node' | 'observer' | 'object-url' | 'lock' | 'database' | 'temp-file';

/** `closing` has been asked to end and should do so by itself. */
export type ResourceState = 'open' | 'closing' | 'closed';

/** Where and when a test, or a library it called, asked for something. */
export interface Request {
  /** Project and dependency frames only, innermost first. */
  frames: RawFrame[];
  number: number;
  /** The timer whose callback asked. */
  cause: Resource | undefined;
  refused: boolean;
  /**
   * The time of the call, if it was in a hot loop. Such a call has an earlier call's frames, and is
   * recorded a moment later.
   */
  deferredAt?: number;
}

const SITE_DEPTH = 3;

let latest: { className: string; frames: RawFrame[]; site: string } | undefined;

/** The records of a hot loop share their frames, and so can share this long string. */
function siteOf(className: string, frames: RawFrame[]): string {
  if (latest?.frames !== frames || latest.className !== className) {
    const places = frames.slice(0, SITE_DEPTH).map(({ url, line, column }) => `${url}:${line}:${column}`);
    latest = { className, frames, site: [className, ...places].join(' ') };
  }
  return latest.site;
}

/** A record of one thing that has to be closed. It holds the thing weakly and never holds the test's values. */
export abstract class Resource {
  abstract readonly kind: ResourceKind;
  abstract readonly className: string;
  readonly frames: RawFrame[];
  readonly requestNumber: number;
  /** It was made in a hot loop, and its frames are those of an earlier call with the same arguments. */
  readonly hasReusedStack: boolean;
  /** Leaving one of these is normal, so it is a leak only if each run adds more. */
  readonly needsRepeating: boolean = false;
  /** A garbage collection can end it. */
  readonly mayBeCollected: boolean = false;
  /** How many bytes it retains outside the JavaScript heap. */
  readonly bytes: number | undefined = undefined;
  /** How a heap snapshot would show the same leak. */
  readonly heapAccount: HeapAccount | undefined = undefined;

  /** A later test has taken it up again, as a pool does with an idle connection or worker. */
  wasReused = false;

  #site: string | undefined;

  constructor(request: Request) {
    this.frames = request.frames;
    this.requestNumber = request.number;
    this.hasReusedStack = request.deferredAt !== undefined;
  }

  /** A key that is equal for resources which the same code made, in any run. */
  get site(): string {
    this.#site ??= siteOf(this.className, this.frames);
    return this.#site;
  }

  abstract state(): ResourceState;
  /** Whether it stops the process from exiting. */
  abstract keepsAlive(): boolean;
  /** What it is, in a few words: a delay, path, address or command. */
  abstract describe(): string;
  abstract fix(): string;
  /** The timer, socket, listener or descriptor number itself, for a debugger. */
  thing(): unknown {
    return undefined;
  }
  /** Closes it on behalf of code that did not. */
  abstract release(): void;
}
