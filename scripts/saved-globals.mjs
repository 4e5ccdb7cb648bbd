// Under Vitest the checker shares its global object with the tests, which may stub, fake or delete anything on it.
// The text below goes at the top of the runtime's bundle. It declares a variable for each global, so that all of the
// checker's code goes on using the value that the global had when the checker loaded.

const BOUND = `
  Array ArrayBuffer BigInt Boolean DataView Date FinalizationRegistry Function Intl Map Number Object Promise Proxy
  RegExp Set SharedArrayBuffer String Symbol WeakMap WeakRef WeakSet
  AggregateError Error RangeError ReferenceError SyntaxError TypeError
  BigInt64Array BigUint64Array Float32Array Float64Array Int8Array Int16Array Int32Array Uint8Array Uint16Array Uint32Array
  decodeURI decodeURIComponent encodeURI encodeURIComponent
  Buffer TextDecoder TextEncoder URL performance process queueMicrotask structuredClone
  clearImmediate clearInterval clearTimeout setImmediate setInterval setTimeout`
  .trim()
  .split(/\s+/);

/** These only hold functions. A copy of each also keeps the checker's calls away from a spy on one of the functions. */
const COPIED = ['Atomics', 'JSON', 'Math', 'Reflect'];

const copyOf = (name) => `Object.create(Object.prototype, Object.getOwnPropertyDescriptors(globalThis.${name}))`;

/** With `var`, because the bundle's own top-level variables are, and one of them may have the same name. */
export const savedGlobals = [
  '"use strict";',
  `var { ${BOUND.join(', ')} } = globalThis;`,
  ...COPIED.map((name) => `var ${name} = ${copyOf(name)};`),
  '',
].join('\n');
