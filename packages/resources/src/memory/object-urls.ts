import { THROUGH_PAGE_WRAPPERS } from '../maker.ts';
import { type Call, isMock, patch } from '../patch.ts';
import { type Request, Resource, type ResourceState } from '../resource.ts';
import { track, unhookedRequest } from '../tracking.ts';

const { URL } = process.getBuiltinModule('node:url');
const { revokeObjectURL } = URL;

const registered = new Set<string>();

/** Node keeps the Blob of an object URL outside the heap, until the URL is revoked. */
class ObjectUrl extends Resource {
  readonly kind = 'object-url';
  readonly className = 'ObjectURL';
  override readonly bytes: number;
  readonly #url: string;
  readonly #type: string;

  constructor(request: Request, url: string, blob: Blob) {
    super(request);
    this.bytes = blob.size;
    this.#url = url;
    this.#type = blob.type;
  }

  state(): ResourceState {
    return registered.has(this.#url) ? 'open' : 'closed';
  }

  keepsAlive(): boolean {
    return false;
  }

  describe(): string {
    return `object URL that keeps a Blob${this.#type && ` of ${this.#type}`}`;
  }

  fix(): string {
    return 'call URL.revokeObjectURL() when you are done with it';
  }

  override thing(): unknown {
    return this.#url;
  }

  release(): void {
    registered.delete(this.#url);
    revokeObjectURL(this.#url);
  }
}

function create(call: Call<typeof URL | undefined>): string {
  const url = call.proceed<string>();
  // If `revokeObjectURL` is mocked, the revocation would never be seen, so do not track the URL.
  const request = isMock(call.receiver?.revokeObjectURL)
    ? undefined
    : unhookedRequest(call.entry, THROUGH_PAGE_WRAPPERS);
  if (!request) return url;
  registered.add(url);
  track(new ObjectUrl(request, url, call.args[0] as Blob), request);
  return url;
}

export function forgetObjectUrls(): void {
  registered.clear();
}

/** A page's `URL` that has these methods passes the calls on to Node's. */
export function trackObjectUrls(): void {
  patch(URL, 'createObjectURL', create);
  patch(URL, 'revokeObjectURL', (call) => {
    const result = call.proceed();
    registered.delete(String(call.args[0]));
    return result;
  });
}
