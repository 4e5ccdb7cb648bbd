const detached = [];

module.exports = (document) => ({
  clean: {
    'removed node': () => document.body.appendChild(document.createElement('p')).remove(),
    'replaced markup': () => {
      document.head.innerHTML = '<title>Cart</title><meta name="theme" content="dark">';
      return document.querySelector('title').textContent;
    },
  },
  leaking: {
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
