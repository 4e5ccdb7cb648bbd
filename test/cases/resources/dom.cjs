// Listeners and timers of a jsdom or happy-dom window.
const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));
const mocks = globalThis.vi ?? jest;
const nothing = () => {};

let panel;
beforeAll(() => {
  panel = document.body.appendChild(document.createElement('aside'));
});
let main;

leaks('resize (on window)', () => window.addEventListener('resize', () => {}));
leaks('keydown (on document)', () => document.addEventListener('keydown', () => {}, true));
leaks('click (on <body>)', () => document.body.addEventListener('click', () => {}));
// Only a replay shows that an element is shared, or that a listener is added once.
if (!process.env.LEAKTIGHT_STRICT) {
  leaks('scroll (on <aside>)', () => panel.addEventListener('scroll', () => {}));
  clean('not added twice', () => window.addEventListener('focus', nothing));
}
leaks('setInterval, 30 s', () => window.setInterval(nothing, 30_000));
leaks('setTimeout, 40 s', () => setTimeout(nothing, 40_000));
clean('removed', () => {
  const listener = () => {};
  window.addEventListener('resize', listener);
  window.removeEventListener('resize', listener);
});
clean('once', () => {
  window.addEventListener('online', () => {}, { once: true });
  window.dispatchEvent(new Event('online'));
});
clean('removed by a signal', () => {
  const controller = new AbortController();
  document.addEventListener('keyup', () => {}, { signal: controller.signal });
  controller.abort();
});
clean('on its own element', () => {
  main?.remove();
  main = document.body.appendChild(document.createElement('main'));
  main.addEventListener('click', () => {});
});
clean('timers cleared', () => {
  clearTimeout(setTimeout(nothing, 40_000));
  clearInterval(setInterval(nothing, 40_000));
  cancelAnimationFrame(requestAnimationFrame(nothing));
});
clean('timers fired', async () => {
  expect(await new Promise((done) => setTimeout(done, 1, 'argument'))).toBe('argument');
  await new Promise(requestAnimationFrame);
});
clean('fake timers', () => {
  mocks.useFakeTimers();
  setInterval(nothing, 1000);
  mocks.useRealTimers();
});
