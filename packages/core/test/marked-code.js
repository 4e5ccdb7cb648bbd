import { memoryFix } from '../src/advice/memory-fix.ts';
import { resourceFix } from '../src/advice/resource-fix.ts';
import { Syntax } from '../src/keeping/code/syntax.ts';
import { keeperKindOf } from '../src/keeping/keeper-kind.ts';

const URLS = {
  lib: '/app/src/lib.js',
  app: '/app/src/app.js',
  dependency: '/app/node_modules/store/index.js',
  tool: '/app/node_modules/msw/index.js',
  test: '/app/app.test.js',
};

/** `files` has the source of some of those scripts. A comment of one digit marks a frame, and 1 is the innermost. */
function stackOf(files) {
  const syntaxes = new Map(Object.entries(files).map(([name, source]) => [URLS[name], new Syntax(source)]));
  const frames = Object.entries(files).flatMap(([name, source]) =>
    [...source.matchAll(/\/\*(\d)\*\/\s*/g)].map((mark) => ({
      url: URLS[name],
      offset: mark.index + mark[0].length,
      line: source.slice(0, mark.index).split('\n').length,
      depth: Number(mark[1]),
    })),
  );
  return { frames: frames.sort((a, b) => a.depth - b.depth), syntaxOf: (url) => syntaxes.get(url) };
}

/** As in "untidy at 3: call …", where 3 is the frame to change. */
function summaryOf({ untidy, changeAt, fix }) {
  return `${untidy ? 'untidy' : 'leak'}${changeAt ? ` at ${changeAt.depth}` : ''}: ${fix}`;
}

export function rawMemoryAdvice(files, { leak, ...facts } = {}) {
  const { frames, syntaxOf } = stackOf(files);
  const [{ url, offset }] = frames;
  // In a real run too, the store was found in an earlier parse of the script.
  const node = new Syntax(syntaxOf(url).source).all('AssignmentExpression').find(({ start }) => start === offset);
  const replaces = node && !node.left.computed;
  const store = node && { node, replaces, target: replaces ? node.left : node.left.object };
  const observation = { evidence: 'every-run', className: 'Object', stack: [], fix: 'what suits its shape', ...leak };
  return memoryFix(observation, { kind: keeperKindOf(frames), keeping: { frames, store }, syntaxOf, ...facts });
}

export const memoryAdvice = (files, facts) => summaryOf(rawMemoryAdvice(files, facts));

const PLAIN_FIXES = { worker: 'await its terminate() in teardown', server: 'close() it', node: 'remove() the node' };

export function resourceAdvice(kind, files, facts) {
  const { frames, syntaxOf } = stackOf(files);
  const fix = PLAIN_FIXES[kind] ?? 'what suits its kind';
  return summaryOf(resourceFix({ kind, frames, fix, ...facts }, syntaxOf, ({ offset }) => offset));
}
