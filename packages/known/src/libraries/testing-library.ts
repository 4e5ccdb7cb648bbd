import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Testing Library',
  tested: '@testing-library/dom 10, @testing-library/react 16, @testing-library/user-event 14',
  role: 'test-tool',
  packages: /^@testing-library\/.+$/,
  globals: [{ name: 'IS_REACT_ACT_ENVIRONMENT', reason: 'It tells React, through a global, that act() is in use.' }],
  remedy: 'call cleanup() of Testing Library in afterEach; it does so itself only when afterEach is a global',
} satisfies KnownLibrary;
