import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Jest',
  tested: 'jest 29, jest 30',
  role: 'runner',
  packages:
    /^(jest|expect|babel-jest|ts-jest|@jest\/.+|jest-(circus|cli|config|each|environment-(node|jsdom)|jasmine2|leak-detector|matcher-utils|message-util|mock|resolve|runner|runtime|snapshot|util|worker))$/,
  keepsForItself: 'It records results, modules and the calls of mocks for as long as a file runs.',
  // It runs a test that is a generator through `co`.
  relays: /[\\/](jest-mock|node_modules[\\/]co)[\\/]/,
  workerScripts: /[\\/]jest-worker[\\/]/,
  // It compiles and caches a module when a test first requires it. With one worker it also reports and watches files.
  ownWork: /[\\/](@jest[\\/](transform|core|reporters)|jest-haste-map|fb-watchman)[\\/]/,
  globals: [
    {
      name: 'Symbol($$jest-*)',
      reason: 'The runner keeps its own state in globals, and makes some of them on first use.',
    },
  ],
  heap: {
    records: [
      // The state of jest.fn().
      ['calls', 'results', 'invocationCallOrder'],
      // A jest-circus test, and its state.
      ['asyncError', 'invocations', 'parent'],
      ['currentDescribeBlock', 'rootDescribeBlock'],
      // What expect.getState() returns.
      ['assertionCalls', 'isExpectingAssertions'],
    ],
    lists: ['calls', 'results', 'instances', 'contexts', 'invocationCallOrder'],
    fields: /^(__jest|<symbol .*jest)/i,
    mockMark: '_isMockFunction',
  },
} satisfies KnownLibrary;
