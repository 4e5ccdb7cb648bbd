const detached = [];
let serial = 0;

module.exports = (document) => ({
  clean: {
    'new selector': () => document.querySelector(`#field${serial++}`),
    navigation: () => document.defaultView.history.pushState({}, '', '#next'),
    'computed style': () => document.defaultView.getComputedStyle(document.body).color,
    'removed node': () => document.body.appendChild(document.createElement('p')).remove(),
    'replaced markup': () => {
      document.head.innerHTML = '<title>Cart</title><meta name="theme" content="dark">';
      return document.querySelector('title').textContent;
    },
  },
  leaking: {
    'list on a node': () => {
      document.body._widgets ??= [];
      document.body._widgets.push({});
    },
    observer: () =>
      new document.defaultView.MutationObserver(() => {}).observe(document.documentElement, { attributes: true }),
    'detached node': () => {
      const row = document.body.appendChild(document.createElement('li'));
      row.remove();
      detached.push(row);
    },
    'node left in the document': () => {
      document.body.appendChild(document.createElement('div')).innerHTML = '<span>Saved</span>';
    },
    'document listener': () => document.addEventListener('click', function onClick() {}),
    'window listener': () => document.defaultView.addEventListener('resize', function onResize() {}),
  },
});
