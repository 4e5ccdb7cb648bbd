// https://github.com/singhharsh1708/scrollcraft/issues/288 - an effect cancels only the first frame of a loop that asks for the next one itself.
const assert = require('node:assert');
const React = require('react');
const { render, cleanup } = require('@testing-library/react');

function SmoothScroll({ tidy, onFrame }) {
  React.useEffect(() => {
    let frame = window.requestAnimationFrame(function step() {
      const next = window.requestAnimationFrame(step);
      if (tidy) frame = next;
      onFrame();
    });
    return () => window.cancelAnimationFrame(frame);
  }, [tidy, onFrame]);
  return null;
}

async function check(tidy) {
  const { promise, resolve } = deferred();
  const { container } = render(React.createElement(SmoothScroll, { tidy, onFrame: resolve }));
  await promise;
  assert.strictEqual(container.innerHTML, '');
  cleanup();
}

function deferred() {
  const made = {};
  made.promise = new Promise((resolve) => (made.resolve = resolve));
  return made;
}

exports.leaky = () => check(false);
exports.clean = () => check(true);
