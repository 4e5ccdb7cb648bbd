import { symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { frame, journal, leak, projectWith, testIn } from './support/results.js';

async function pageFor(project, stacks) {
  const entries = stacks.map((stack, index) => leak(testIn('a.test.js', 'leaks'), { id: `0000000${index}`, stack }));
  project.write(journal('a.test.js', entries));
  expect((await project.cli(['report', '--html', 'out/leaks.html'])).stderr).toBe('Wrote out/leaks.html\n');
  return project.read('out/leaks.html');
}

const blamedLines = (page) => Array.from(page.matchAll(/"line blamed" data-line="\d+">(.*?)</g), ([, text]) => text);

test('only source files inside the project are read', async () => {
  const outside = projectWith({ 'other.js': 'elsewhere' }).path('other.js');
  const project = projectWith({ '..own.js': 'own code', '.env': 'elsewhere', 'folder.js/a.js': '' });
  symlinkSync(outside, project.path('link.js'));
  symlinkSync(project.path('.env'), project.path('env.js'));
  const files = [
    '..own.js',
    outside,
    relative(project.dir, outside),
    'link.js',
    '.env',
    'env.js',
    'folder.js',
    'gone.js',
  ];
  const page = await pageFor(
    project,
    files.map((file) => [frame('make', file, 1)]),
  );
  expect(blamedLines(page)).toEqual(['own code']);
  expect(page).not.toContain('elsewhere');
  expect(page).toContain('gone.js:1:3');
});

test("a dependency's line comes before the project's call to it, whatever the line endings", async () => {
  const project = projectWith({
    'node_modules/pool/index.js': 'one\rtwo',
    'src/app.ts': '\ufeffone\r\ntwo\r\nthree\r\n',
  });
  const stack = [
    frame('setInterval', 'node:timers', 1, 'node'),
    frame('start', 'node_modules/pool/index.js', 2, 'dependency'),
    frame('main', 'src/app.ts', 3),
  ];
  expect(blamedLines(await pageFor(project, [stack]))).toEqual(['two', 'three']);
});

test('a minified line is cut around the column, and a line past the end shows no code', async () => {
  const project = projectWith({ 'min.js': `${'a;'.repeat(5000)}leak();${'b;'.repeat(5000)}` });
  const page = await pageFor(project, [[{ ...frame('', 'min.js', 1), column: 10_001 }], [frame('', 'min.js', 2)]]);
  expect(blamedLines(page)).toEqual([expect.stringMatching(/^….{50}leak\(\);.{143}…$/)]);
});
