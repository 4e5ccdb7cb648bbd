const assert = require('node:assert/strict');
const { expectNoLeaks } = require('leaktight');
const { fixedRender, leakyRender } = require('./render.cjs');

const greet = (render) => assert.equal(render({ text: 'Hello, {}!' }, 'world'), 'Hello, world!');

describe('render', function () {
  // Explaining a leak takes a heap snapshot, which can outlast Mocha's 2 s.
  this.timeout(120_000);

  it('leaky: the cache keeps each template', () => expectNoLeaks(() => greet(leakyRender)));

  it('fixed: the cache holds templates weakly', () => expectNoLeaks(() => greet(fixedRender)));
});
