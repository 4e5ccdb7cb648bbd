// https://github.com/SandeepVashishtha/Eventra/pull/7639 - a component watches the page for a chat widget and never disconnects its observer.
const assert = require('node:assert');
const React = require('react');
const { render, screen, cleanup } = require('@testing-library/react');

const h = React.createElement;

function ScrollUp({ tidy }) {
  const [raised, setRaised] = React.useState(false);
  React.useEffect(() => {
    const watcher = new window.MutationObserver(() => setRaised(document.body.classList.contains('chat-open')));
    watcher.observe(document.body, { attributes: true });
    return () => {
      if (tidy) watcher.disconnect();
    };
  }, [tidy]);
  return h('button', { className: raised ? 'high' : 'low' }, 'Top');
}

function check(tidy) {
  render(h(ScrollUp, { tidy }));
  assert.strictEqual(screen.getByText('Top').className, 'low');
  cleanup();
}

exports.leaky = () => check(false);
exports.clean = () => check(true);
