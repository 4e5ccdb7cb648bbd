// Checks the tarball that users would get. Run it through npm, which puts the tools on the PATH.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
  for (const [tool, ...args] of checks) {
    const { status, error } = spawnSync(tool, args, { cwd: root, stdio: 'inherit' });
    if (error) throw error;
    if (status !== 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
