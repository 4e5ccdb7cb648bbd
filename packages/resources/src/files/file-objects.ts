import { EventEmitter } from 'node:events';
import { announceRelease } from '../allocation/gate.ts';
import { tooManyFiles } from '../allocation/refusal.ts';
import { nextTick } from '../clock.ts';
import { type AnyFunction, type Call, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { request, track } from '../tracking.ts';
import { untracked } from '../untracked.ts';
import { pathLabel } from './path-label.ts';

const fs = process.getBuiltinModule('node:fs');

interface Closable {
  fd?: number;
  close(): Promise<void>;
}

const records = new WeakMap<object, FileObject>();

/** A FileHandle or a Dir. One that is collected before it is closed was still leaked, so it stays open here. */
class FileObject extends Resource {
  readonly kind = 'fd';
  readonly #path: string;
  #thing: WeakRef<Closable> | undefined;
  closed = false;

  constructor(
    request: Request,
    readonly className: 'FileHandle' | 'Dir',
    path: string,
  ) {
    super(request);
    this.#path = path;
  }

  opened(thing: Closable): void {
    this.#thing = new WeakRef(thing);
    records.set(thing, this);
    // A loader that stands in for node:fs may return a class of its own, which emits no 'close'
    // event.
    if (thing instanceof EventEmitter) untracked(() => thing.on('close', closing));
    else followClose(Object.hasOwn(thing, 'close') ? thing : Object.getPrototypeOf(thing));
  }

  state(): ResourceState {
    // Transferring a FileHandle to another thread gives it up without an event.
    this.closed ||= this.#thing?.deref()?.fd === -1;
    return this.closed ? 'closed' : 'open';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `file descriptor of ${this.#path}`;
  }

  fix(): string {
    return 'await its close() in a finally block';
  }

  override thing(): unknown {
    return this.#thing?.deref();
  }

  release(): void {
    this.#thing
      ?.deref()
      ?.close()
      .catch(() => {});
    this.closed = true;
  }
}

function closing(this: object): void {
  const record = records.get(this);
  if (!record) return;
  records.delete(this);
  announceRelease(record, this);
  record.closed = true;
}

const followed = new WeakSet<object>();

function followClose(holder: object): void {
  if (followed.has(holder)) return;
  followed.add(holder);
  patch<object>(holder, ['close', 'closeSync'], (call) => {
    closing.call(call.receiver);
    return call.proceed();
  });
}

function start(asked: Request, className: FileObject['className'], call: Call): FileObject {
  const record = new FileObject(asked, className, pathLabel(call.args[0]));
  track(record, asked);
  return record;
}

function openWithPromise(className: FileObject['className'], call: Call): unknown {
  const asked = request('fd', call.entry);
  if (!asked) return call.proceed();
  if (asked.refused)
    return Promise.reject(tooManyFiles(className === 'Dir' ? 'opendir' : 'open', pathLabel(call.args[0])));
  return settle(call.proceed(), start(asked, className, call));
}

/** Uses `await`, because `then` would cut the caller's frames from the stack of a rejection. */
async function settle(opening: Promise<Closable>, record: FileObject): Promise<Closable> {
  try {
    const thing = await opening;
    record.opened(thing);
    return thing;
  } catch (error) {
    record.closed = true;
    throw error;
  }
}

function opendirSync(call: Call): unknown {
  const asked = request('fd', call.entry);
  if (asked?.refused) throw tooManyFiles('opendir', pathLabel(call.args[0]));
  const directory = call.proceed<Closable>();
  if (asked) start(asked, 'Dir', call).opened(directory);
  return directory;
}

function opendir(call: Call): unknown {
  const callback = call.args.at(-1) as AnyFunction;
  const asked = typeof callback === 'function' ? request('fd', call.entry) : undefined;
  if (!asked) return call.proceed();
  if (asked.refused) return nextTick(callback, tooManyFiles('opendir', pathLabel(call.args[0])));
  let record: FileObject;
  call.args[call.args.length - 1] = (...results: [Error | null, Closable]) => {
    if (results[0]) record.closed = true;
    else record.opened(results[1]);
    return callback(...results);
  };
  call.proceed();
  record = start(asked, 'Dir', call);
  return undefined;
}

export function trackFileObjects(): void {
  patch(fs.promises, 'open', (call) => openWithPromise('FileHandle', call));
  patch(fs.promises, 'opendir', (call) => openWithPromise('Dir', call));
  patch(fs, 'opendirSync', opendirSync);
  patch(fs, 'opendir', opendir);
  followClose(fs.Dir.prototype);
}
