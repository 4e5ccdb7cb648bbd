const compile = (template) => ({ parts: template.text.split('{}') });

function renderWith(cache) {
  return (template, value) => {
    if (!cache.has(template)) cache.set(template, compile(template));
    return cache.get(template).parts.join(value);
  };
}

// A Map keeps every template that was ever rendered. A WeakMap lets go when the caller does.
exports.leakyRender = renderWith(new Map());
exports.fixedRender = renderWith(new WeakMap());
