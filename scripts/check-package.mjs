// Checks the tarball that users would get. Run it through npm, which puts the tools on the PATH.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';
import { root } from './bundle.mjs';

/** Vitest itself cannot be required. */
const ESM_ONLY = ['./vitest', './vitest/fixture'];

const TSC_FLAGS = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --lib esnext --types node';

/** Each was written for one release. */
const PROGRAMS = ['program.ts', 'with-causes/program.ts'];

/** Installs the tarball beside the programs, and returns their paths. */
function programsBeside(tarball, folder) {
  const installed = join(folder, 'node_modules/leaktight');
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return PROGRAMS.map((name, index) => {
    const copy = join(folder, `program-${index}.ts`);
    copyFileSync(join(root, 'test/cases/release', name), copy);
    return copy;
  });
}

/** Each bundle has a map that fits it and names no folder of the build. bundle.mjs says why only the command links it. */
function checkSourceMaps(dist) {
  for (const name of readdirSync(dist).filter((name) => /\.[cm]js$/.test(name))) {
    const code = readFileSync(join(dist, name), 'utf8');
    const json = readFileSync(join(dist, `${name}.map`), 'utf8');
    assert.equal(/^\/\/# sourceMappingURL=/m.test(code), name === 'bin.cjs', `Only bin.cjs links to its map: ${name}`);
    const map = new TraceMap(json);
    assert(!json.includes(root), `${name}.map holds the path of this clone`);
    for (const source of map.sources) assert.match(source, /^\.\.\/packages\//);
    assert.equal(map.sourcesContent.length, map.sources.length, `${name}.map lacks the text of its sources`);
    const lines = code.split('\n');
    eachMapping(map, ({ generatedLine, generatedColumn }) => {
      const around = lines[generatedLine - 1].slice(Math.max(0, generatedColumn - 1), generatedColumn + 1);
      const splitsWord = generatedColumn > 0 && /^\w\w$/.test(around);
      assert(!splitsWord, `${name}.map points into the middle of a word at ${generatedLine}:${generatedColumn}`);
    });
  }
}

// Inside the repository, where the program finds the runners' types.
mkdirSync(join(root, '.scratch'), { recursive: true });
const folder = mkdtempSync(join(root, '.scratch/package-'));
try {
  execFileSync('npm', ['pack', '--loglevel=warn', '--pack-destination', folder], { cwd: root, stdio: 'inherit' });
  const tarball = join(folder, readdirSync(folder)[0]);
  const attw = ['attw', tarball, '--no-definitely-typed', '--format=table-flipped'];
  const checks = [
    ['publint', 'run', tarball, '--strict'],
    // TypeScript's `node10` resolution ignores `exports`, so it finds no entry point but the main one.
    [...attw, '--profile=node16', '--exclude-entrypoints', ...ESM_ONLY],
    [...attw, '--profile=esm-only', '--entrypoints', ...ESM_ONLY],
    ['tsc', ...TSC_FLAGS.split(' '), ...programsBeside(tarball, folder)],
  ];
  checkSourceMaps(join(folder, 'node_modules/leaktight/dist'));
  for (const [tool, ...args] of checks) {
    const { status, error } = spawnSync(tool, args, { cwd: root, stdio: 'inherit' });
    if (error) throw error;
    if (status !== 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
