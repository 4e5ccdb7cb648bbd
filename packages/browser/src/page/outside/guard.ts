import { listen } from '../originals.ts';

/** Read at load, because a test may change the page's address. */
const PAGE_URL = globalThis.location?.href;

/**
 * The browser itself then refuses every request of the page: images, styles, fonts, frames and forms too, which pass
 * through no function that could be wrapped. Only Vite's own modules may still load, as Vitest needs some at the end.
 */
const contentSecurityPolicy = (base: string): string =>
  [
    "default-src data: blob: 'unsafe-inline'",
    `script-src data: blob: 'unsafe-inline' 'unsafe-eval' ${['node_modules/', '@fs/', '@id/', '__vitest_browser__/'].map((folder) => base + folder).join(' ')}`,
    "worker-src 'none'",
    "form-action 'none'",
  ].join('; ');

/** Notes what the page does to the world outside it, and refuses all of that once the real run is over. */
class Guard {
  refuses = false;
  isSealed = false;
  /** Is told of each attempt, refused or not, in words that follow "by": `sending a request`. */
  onReach: ((what: string) => void) | undefined;

  /** Returns whether it must be refused. */
  reach(what: string): boolean {
    this.onReach?.(what);
    return this.refuses;
  }

  /** This cannot be undone, so it is only for a page that ends with its test file. */
  seal(): void {
    if (this.isSealed) return;
    this.isSealed = true;
    listen(document, 'securitypolicyviolation', () => this.reach('sending a request'));
    const meta = document.createElement('meta');
    meta.httpEquiv = 'Content-Security-Policy';
    meta.content = contentSecurityPolicy(new URL('.', PAGE_URL).href);
    document.head.append(meta);
    meta.remove();
  }
}

export const guard = new Guard();
