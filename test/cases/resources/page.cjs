// What a test leaves in a jsdom or happy-dom page, in the default mode.
const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));
const make = (tag, id = '') => Object.assign(document.createElement(tag), { id });
const nothing = () => {};

describe('nodes', () => {
  leaks('HTMLDivElement (<div id="portal"> in <body>) | remove()', () => {
    document.body.appendChild(make('div', 'portal')).append(make('p'), 'text');
    expect(document.body.querySelectorAll('*').length).toBeGreaterThan(0);
  });
  leaks('<style> in <head> | each new style value', () => document.head.append(make('style')));
  leaks('<b> in <body>', () => document.body.insertAdjacentHTML('afterbegin', '<b>bold</b>'));
  let toasts;
  leaks('<li> in <ul id="toasts">', () => {
    toasts ??= document.body.appendChild(make('ul', 'toasts'));
    toasts.insertBefore(make('li'), toasts.firstChild);
  });
  leaks('<dialog> in <body>', () => {
    document.body.appendChild(make('dialog'));
    expect(document.querySelectorAll('dialog')).toHaveLength(1);
  });

  clean('removed', () => document.body.appendChild(make('div')).remove());
  clean('made once', () => document.getElementById('root') ?? document.body.append(make('div', 'root')));
  const tooltip = make('span');
  clean('the same node again', () => document.body.appendChild(tooltip));
  clean('replaced by the next run', () => {
    document.getElementById('banner')?.remove();
    document.body.prepend(make('div', 'banner'));
  });
  let log;
  clean('at most five', () => {
    log ??= document.body.appendChild(make('ol'));
    log.appendChild(make('li'));
    if (log.children.length > 5) log.removeChild(log.firstChild);
  });
  describe('with a teardown', () => {
    afterAll(() => {
      for (const node of document.querySelectorAll('nav')) node.remove();
    });
    clean('removed by afterAll', () => document.body.appendChild(make('nav')));
  });
});

describe("a library's style rules", () => {
  const { css } = require('widgets');
  let width = 0;
  leaks('Text (in <style>) | each new style value', () => css(`width: ${++width}px`));
  clean('the same rule under a new name', () => css('color: red'));
});

describe('observers', () => {
  const watch = (target) => {
    const observer = new MutationObserver(nothing);
    observer.observe(target, { attributes: true });
    return observer;
  };
  leaks('MutationObserver (observing <body>) | disconnect()', () => watch(document.body));
  clean('disconnected', () => watch(document.body).disconnect());
  clean('on a node that left the page', () => {
    const node = document.body.appendChild(make('div'));
    watch(node);
    node.remove();
  });
  if (window.ResizeObserver) {
    leaks('ResizeObserver (observing <html>)', () => new ResizeObserver(nothing).observe(document.documentElement));
    clean('unobserved', () => {
      const observer = new ResizeObserver(nothing);
      observer.observe(document.body);
      observer.unobserve(document.body);
    });
  }
});

if (window.matchMedia) {
  const dark = () => window.matchMedia('(prefers-color-scheme: dark)');
  leaks('change (on MediaQueryList) | removeEventListener()', () => dark().addEventListener('change', () => {}));
  leaks('change (on MediaQueryList) | removeListener()', () => dark().addListener(() => {}));
  clean('a media listener that is removed', () => {
    const [list, listener] = [dark(), () => {}];
    list.addEventListener('change', listener);
    list.removeEventListener('change', listener);
  });
}

if (URL.createObjectURL) {
  const { Blob } = require('node:buffer');
  leaks('ObjectURL | revokeObjectURL()', () => URL.createObjectURL(new Blob(['abc'])));
  clean('an object URL that is revoked', () => URL.revokeObjectURL(URL.createObjectURL(new Blob(['abc']))));
}
