// A portal's container is added to the page and never taken out, in a test that also queries the page.
const assert = require('node:assert');
const React = require('react');
const { createPortal } = require('react-dom');
const { render, screen, cleanup } = require('@testing-library/react');

function Toast({ tidy }) {
  const [container] = React.useState(() => Object.assign(document.createElement('div'), { className: 'toasts' }));
  React.useEffect(() => {
    document.body.appendChild(container);
    if (tidy) return () => container.remove();
  }, [container, tidy]);
  return createPortal('Saved', container);
}

function check(tidy) {
  render(React.createElement(Toast, { tidy }));
  assert.ok(screen.getByText('Saved'));
  cleanup();
}

exports.leaky = () => check(false);
exports.clean = () => check(true);
