import { announceRelease } from '../allocation/gate.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';

const { closeSync, fstatSync } = process.getBuiltinModule('node:fs');

const FIXES = {
  descriptor: 'close it with fs.closeSync() in a finally block',
  ReadStream: 'read it to its end or destroy() it',
  WriteStream: 'end() or destroy() it',
};

/** The open descriptors that tests made, by number. */
const byNumber = new Map<number, Descriptor>();

function inodeOf(fd: number): bigint | undefined {
  try {
    // A stat without `bigint` writes to a buffer that Node shares. If that describes a pipe, Node's
    // next `realpathSync` stops following links.
    return fstatSync(fd, { bigint: true }).ino;
  } catch {
    return undefined;
  }
}

/** A raw file descriptor, or the one inside a file stream. It is a number, so no collection ever closes it. */
export class Descriptor extends Resource {
  readonly kind = 'fd';
  readonly className: string;
  readonly #form: keyof typeof FIXES;
  readonly #path: string;
  readonly #stream: WeakRef<{ destroyed: boolean; writableEnded?: boolean; destroy(): void }> | undefined;
  /** Unset while the file is being opened. */
  #fd: number | undefined;
  #inode: bigint | undefined;
  #closed = false;

  constructor(request: Request, path: string, form: keyof typeof FIXES = 'descriptor', stream?: object) {
    super(request);
    this.className = form === 'descriptor' ? 'FileDescriptor' : form;
    this.#form = form;
    this.#path = path;
    this.#stream = stream && new WeakRef(stream as never);
  }

  /**
   * Call this when anyone closes `fd`, or when the system hands out the same number again, which
   * shows that it was closed.
   */
  static ended(fd: unknown): Descriptor | undefined {
    const descriptor = byNumber.get(fd as number);
    descriptor?.end();
    return descriptor;
  }

  static closing(fd: unknown): void {
    const descriptor = byNumber.get(fd as number);
    if (!descriptor) return;
    announceRelease(descriptor, fd);
    descriptor.end();
  }

  opened(fd: number): void {
    this.#fd = fd;
    this.#inode = inodeOf(fd);
    byNumber.set(fd, this);
  }

  end(): void {
    this.#closed = true;
    if (this.#fd !== undefined && byNumber.get(this.#fd) === this) byNumber.delete(this.#fd);
  }

  state(): ResourceState {
    // It can be closed unseen: by an addon, a socket, or a copy of `close` that was saved before
    // the patch.
    if (!this.#closed && this.#fd !== undefined && inodeOf(this.#fd) !== this.#inode) this.end();
    if (this.#closed) return 'closed';
    const stream = this.#stream?.deref();
    return stream?.destroyed || stream?.writableEnded ? 'closing' : 'open';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `file descriptor of ${this.#path}`;
  }

  fix(): string {
    return FIXES[this.#form];
  }

  override thing(): unknown {
    return this.#stream?.deref() ?? this.#fd;
  }

  release(): void {
    const stream = this.#stream?.deref();
    if (stream && !stream.destroyed) stream.destroy();
    else if (this.state() === 'open' && this.#fd !== undefined) {
      closeSync(this.#fd);
      this.end();
    }
  }
}
