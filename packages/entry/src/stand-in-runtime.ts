/** Where there is no Node, a setup file puts a runtime of its own under this key, and `import 'leaktight'` takes that. */
export const STAND_IN_RUNTIME: unique symbol = Symbol.for('leaktight.runtime');
