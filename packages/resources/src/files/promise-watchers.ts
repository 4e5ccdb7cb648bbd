import { announceRelease } from '../allocation/gate.ts';
import { tooManyFiles } from '../allocation/refusal.ts';
import { type Call, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { request, track } from '../tracking.ts';
import { pathLabel } from './path-label.ts';

interface WatchOptions {
  persistent?: boolean;
  signal?: AbortSignal;
}

/** The watcher inside `fs.promises.watch`, which runs from the first step of the iteration to the last. */
class WatchLoop extends Resource {
  readonly kind = 'watcher';
  readonly className = 'FSWatcher';
  readonly #path: string;
  readonly #persistent: boolean;
  readonly #signal: WeakRef<AbortSignal> | undefined;
  #ended = false;

  constructor(request: Request, path: string, options: WatchOptions | undefined) {
    super(request);
    this.#path = path;
    this.#persistent = options?.persistent !== false;
    this.#signal = options?.signal && new WeakRef(options.signal);
  }

  end(changes: object): void {
    if (!this.#ended) announceRelease(this, changes);
    this.#ended = true;
  }

  state(): ResourceState {
    return this.#ended ? 'closed' : this.#signal?.deref()?.aborted ? 'closing' : 'open';
  }

  keepsAlive(): boolean {
    return this.#persistent;
  }

  describe(): string {
    return `watching ${this.#path}`;
  }

  fix(): string {
    return 'leave its loop, or abort it through its signal option';
  }

  /** Node gives no way to stop one from outside, short of an abort that would reject in the user's loop. */
  release(): void {}
}

function watch(call: Call): unknown {
  const changes = call.proceed<object>();
  const path = pathLabel(call.args[0]);
  let loop: WatchLoop | undefined;
  let started = false;
  const follow = async (step: Promise<IteratorResult<unknown>>) => {
    let done: boolean | undefined = true;
    try {
      const result = await step;
      done = result.done;
      return result;
    } finally {
      if (done) loop?.end(changes);
    }
  };
  patch(changes, 'next', (step) => {
    const asked = started ? undefined : request('watcher', step.entry);
    started = true;
    if (asked?.refused) return Promise.reject(tooManyFiles('watch', path));
    const result = step.proceed<Promise<IteratorResult<unknown>>>();
    if (asked) {
      loop = new WatchLoop(asked, path, call.args[1] as WatchOptions | undefined);
      track(loop, asked);
    }
    return follow(result);
  });
  patch(changes, ['return', 'throw'], (step) => follow(step.proceed()));
  return changes;
}

export function trackPromiseWatchers(): void {
  patch(process.getBuiltinModule('node:fs').promises, 'watch', watch);
}
