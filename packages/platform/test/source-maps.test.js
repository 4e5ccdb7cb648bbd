import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { resolveFrames } from '../src/index.ts';
import { projectWithPlatform } from './support/bundled.js';

/** `here()` maps its caller's statement; `sampled(make)` maps the frame that V8's sampler gives for `make`. */
const PROBE = `
  const { resolveFrames } = require('platform-package');
  const main = require('node:vm').runInThisContext('globalThis');
  const root = main.process.cwd();
  const place = (raw) => resolveFrames([raw], root).map((f) => f.file + ':' + f.line + ':' + f.column)[0];
  exports.here = function here() {
    const saved = main.Error.prepareStackTrace;
    main.Error.prepareStackTrace = (_, sites) => sites;
    const holder = new main.Object();
    main.Error.captureStackTrace(holder, here);
    const [site] = holder.stack;
    main.Error.prepareStackTrace = saved;
    return place({ functionName: '', url: site.getFileName(), line: site.getLineNumber(), column: site.getColumnNumber() });
  };
  exports.sampled = (make) => {
    const session = new (require('node:inspector').Session)();
    session.connect();
    session.post('HeapProfiler.startSampling', { samplingInterval: 64 });
    const kept = make();
    let found;
    const walk = ({ callFrame, children }) => {
      if (callFrame.functionName === make.name) found = callFrame;
      children.forEach(walk);
    };
    session.post('HeapProfiler.stopSampling', (_, { profile }) => walk(profile.head));
    return kept && place({ ...found, line: found.lineNumber + 1, column: found.columnNumber + 1 });
  };`;

const probe = { 'node_modules/probe/package.json': '{ "main": "index.js" }', 'node_modules/probe/index.js': PROBE };

const TYPESCRIPT = `import { here } from 'probe'; export const first: string = here();
interface Erased {
  a: number;
}

export enum Grown { A, B }
export function locate(unused?: Erased): string {
  const at: string = here();
  return at;
}
export function make(size: number = 5000): number[] {
  return new Array<number>(size).fill(0);
}
`;

const COMMONJS = `const { here } = require('probe'); exports.first = here();




exports.locate =
function locate() {
  const at         = here();
  return at;
};
       function make(size = 5000) {
  return new Array(size).fill(0);
}
exports.make = make;
`;

const ESM = COMMONJS.replace(
  "const { here } = require('probe'); exports.first",
  "import { here } from 'probe'; export const first",
)
  .replace('exports.locate', 'export const locate')
  .replace('exports.make = make', 'export { make }');

const testOf = (imports) => `${imports}
  test('maps', () => {
    throw new Error(['PLACES', first, locate(), sampled(make), ''].join(' '));
  });`;
const IMPORTS = "import { first, locate, make } from './src/subject'; import { sampled } from 'probe';";
const REQUIRES = "const { first, locate, make } = require('./src/subject'); const { sampled } = require('probe');";

/** A Jest transformer whose code does not name its map. */
const MAP_APART = `exports.process = (source, sourcefile) =>
  require('esbuild').transformSync(source, { loader: 'ts', format: 'cjs', sourcemap: 'external', sourcefile });`;

function expectPlaces(message, file, source) {
  const [first, statement, start] = /PLACES (\S+) (\S+) (\S+)/.exec(message)?.slice(1) ?? [message];
  // A call of an import is compiled to `(0, probe.here)()`, which V8 places at the parenthesis.
  const column = source.indexOf('here()') + 1;
  expect([`${file}:1:${column}`, `${file}:1:${column + 4}`]).toContain(first);
  expect([`${file}:8:22`, `${file}:8:26`]).toContain(statement);
  // Compilers map a function's parameter list to its name, its parenthesis or its first parameter.
  expect(start).toMatch(new RegExp(`^${file}:11:(17|21|22)$`));
}

describe('through a runner', () => {
  test.each(['forks', 'vmThreads'])('Vitest, %s', async (pool) => {
    const project = await projectWithPlatform({ ...probe, 'src/subject.ts': TYPESCRIPT, 'a.test.ts': testOf(IMPORTS) });
    expectPlaces((await project.vitest([`--pool=${pool}`])).messages.maps, 'src/subject.ts', TYPESCRIPT);
  });

  const babel = ['babel-jest', { presets: [['@babel/preset-env', { targets: { node: 20 } }]] }];
  const transforms = [
    ['no transform', undefined, 'js', COMMONJS, REQUIRES],
    ['@babel/preset-env', babel, 'js', ESM, IMPORTS],
    [
      'ts-jest',
      ['ts-jest', { diagnostics: false, tsconfig: { isolatedModules: true, target: 'es2022', module: 'commonjs' } }],
      'ts',
      TYPESCRIPT,
      IMPORTS,
    ],
    ['@swc/jest', '@swc/jest', 'ts', TYPESCRIPT, IMPORTS],
    ['esbuild', '<rootDir>/map-apart.cjs', 'ts', TYPESCRIPT, IMPORTS],
  ];

  test.each(transforms)('Jest, %s', async (_, transformer, extension, source, imports) => {
    const transform = transformer ? { [`\\.${extension}$`]: transformer } : {};
    const project = await projectWithPlatform({
      ...probe,
      'map-apart.cjs': MAP_APART,
      'jest.config.cjs': `module.exports = ${JSON.stringify({ transform })};`,
      [`src/subject.${extension}`]: source,
      [`a.test.${extension}`]: testOf(imports),
    });
    expectPlaces((await project.jest()).messages.maps, `src/subject.${extension}`, source);
  });
});

test('map files on disk are used, unless they are missing, damaged or lead to unpublished sources', async () => {
  const { code, map } = transformSync(TYPESCRIPT, {
    loader: 'ts',
    format: 'cjs',
    sourcemap: true,
    sourcefile: '../src/a.ts',
  });
  const built = (folder, mapText) => ({
    [`${folder}/out/a.js`]: `${code}//# sourceMappingURL=a.js.map`,
    ...(mapText && { [`${folder}/out/a.js.map`]: mapText }),
  });
  const folders = ['with space #1', 'missing', 'damaged', 'node_modules/bare', 'node_modules/whole'];
  const project = await projectWithPlatform({
    ...probe,
    ...built('with space #1', map),
    ...built('missing'),
    ...built('damaged', map.slice(0, 50)),
    ...built('node_modules/bare', map),
    ...built('node_modules/whole', map),
    'node_modules/whole/src/a.ts': TYPESCRIPT,
    'main.cjs': `for (const folder of ${JSON.stringify(folders)}) console.log(require('./' + folder + '/out/a.js').locate());`,
  });
  expect((await project.node(['main.cjs'])).output.trim().split('\n')).toEqual([
    'with space #1/src/a.ts:8:22',
    expect.stringMatching(/^missing\/out\/a.js:/),
    expect.stringMatching(/^damaged\/out\/a.js:/),
    expect.stringMatching(/^node_modules\/bare\/out\/a.js:/),
    'node_modules/whole/src/a.ts:8:22',
  ]);
});

test('mapping leaves block coverage and debugger statements as they were', async () => {
  const project = await projectWithPlatform({
    ...probe,
    'covered.cjs': 'module.exports = function pick(a) { debugger; if (a) { return 1; } return 2; };',
    'main.cjs': `
      const session = new (require('node:inspector').Session)();
      session.connect();
      session.post('Profiler.enable');
      session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
      const pick = require('./covered.cjs');
      pick(true);
      if (process.argv[2]) require('probe').here();
      pick(true), pick(false);
      session.post('Profiler.takePreciseCoverage', (_, { result }) =>
        console.log(JSON.stringify(result.find(({ url }) => url.endsWith('covered.cjs')).functions)));`,
  });
  const [plain, mapped] = await Promise.all([project.node(['main.cjs']), project.node(['main.cjs', 'map'])]);
  expect(JSON.parse(plain.stdout)[1].ranges.map(({ count }) => count)).toEqual([3, 2, 1]);
  expect(mapped.output).toBe(plain.output);
});

test('a script is looked up once, and without coverage the debugger is off afterwards', async () => {
  const project = await projectWithPlatform({
    ...probe,
    'main.cjs': `
      const { prototype } = require('node:inspector').Session;
      const { post } = prototype;
      prototype.post = function (method, ...rest) {
        if (/able$/.test(method)) console.log(method);
        return post.call(this, method, ...rest);
      };
      for (let i = 0; i < 100; i++) require('probe').here();`,
  });
  expect((await project.node(['main.cjs'])).output).toBe('Debugger.enable\nDebugger.disable\n');
});

test('a frame that cannot be mapped stays as it is', () => {
  const raw = (url, functionName = 'f') => ({ functionName, url, line: 3, column: 4 });
  const frames = [
    raw('node:fs'),
    raw('/app/gone.js', 'Object.<anonymous>'),
    raw('/app/node_modules/@a/b/c.js'),
    raw(''),
  ];
  expect(resolveFrames(frames, '/app')).toEqual([
    { functionName: 'f', file: 'node:fs', line: 3, column: 4, origin: 'node' },
    { functionName: '', file: 'gone.js', line: 3, column: 4, origin: 'project' },
    { functionName: 'f', file: 'node_modules/@a/b/c.js', line: 3, column: 4, origin: 'dependency', package: '@a/b' },
    { functionName: 'f', file: '', line: 3, column: 4, origin: 'node' },
  ]);
});
