import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { projectRoot } from '@leaktight/options';
import { afterEach, expect, test, vi } from 'vitest';
import { fileOfAuthor } from '../../src/keeping/bundled-tests.ts';

const spec = join(projectRoot(), 'src/badge.spec.ts');
/** Its second line comes from badge.ts, and its third from the test file. */
const map = { version: 3, sources: ['badge.ts', 'badge.spec.ts'], names: [], mappings: ';AAAA;ACAA' };
const link = ['//# sourceMappingURL', `data:application/json;base64,${btoa(JSON.stringify(map))}`].join('=');
const bundle = runInThisContext(`[\n() => 'component',\n() => 'test']\n${link}`, { filename: spec });
const files = () => bundle.map((_, index) => fileOfAuthor({ url: spec, functionName: '', line: index + 2, column: 1 }));

afterEach(() => vi.unstubAllGlobals());

test("under Angular's builder, code that is bundled with a test is told from the test", () => {
  vi.stubGlobal(Symbol.for('@angular/cli/testbed-setup'), true);
  expect(files()).toEqual([join(projectRoot(), 'src/badge.ts'), spec]);
});

test('elsewhere a frame belongs to its script', () => {
  expect(files()).toEqual([spec, spec]);
});
