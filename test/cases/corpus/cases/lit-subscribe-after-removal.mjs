// https://github.com/vmware-clarity/core/pull/80 - a Lit element subscribes in firstUpdated, which can run after it has been removed.
// The test does not wait for the element to render, so the element is removed first.
import assert from 'node:assert';
import { html, LitElement } from 'lit';

const iconRegistry = {
  watchers: [],
  watch(watcher) {
    this.watchers.push(watcher);
    return () => {
      this.watchers = this.watchers.filter((other) => other !== watcher);
    };
  },
};

const icon = (checksFirst) =>
  class AppIcon extends LitElement {
    static properties = { shape: {} };
    constructor() {
      super();
      this.shape = 'unknown';
    }
    firstUpdated() {
      if (checksFirst && !this.isConnected) return;
      this.unwatch = iconRegistry.watch(() => this.requestUpdate());
    }
    disconnectedCallback() {
      super.disconnectedCallback();
      this.unwatch?.();
    }
    render() {
      return html`<i>${this.shape}</i>`;
    }
  };
customElements.define('eager-icon', icon(false));
customElements.define('careful-icon', icon(true));

function hasDefaultShape(tag) {
  const element = document.body.appendChild(document.createElement(tag));
  assert.equal(element.shape, 'unknown');
  element.remove();
}

export const leaky = () => hasDefaultShape('eager-icon');
export const clean = () => hasDefaultShape('careful-icon');
