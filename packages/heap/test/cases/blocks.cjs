// Vitest evaluates every module inside a block, whose variables a snapshot leaves unnamed.
{
  let count = 0;
  const before = [];
  const MAX_ENTRIES = 5000;
  const capped = new Map();
  let text = '';
  const step = 1;
  exports['after a counter'] = () => before.push({ count: count++ });
  exports['beside a limit'] = () => capped.size < MAX_ENTRIES && capped.set({}, step);
  exports['string in a block'] = () => {
    text += ['a line of text', count].join(' ');
    return text.length;
  };
}

// Past 75 variables, V8 does not keep their names in order.
const names = Array.from({ length: 90 }, (_, index) => `list${index}`);
const declarations = names.map((name, index) => `const ${name} = ${index % 3 ? '[]' : index};`);
exports['large block'] = require('node:vm').runInThisContext(
  `{ ${declarations.join(' ')} () => [${names}] && list50.push({}) }`,
  __filename,
);
