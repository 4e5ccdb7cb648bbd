// Checks the tarball that users would get. Run it through npm, which puts the two tools on the PATH.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './bundle.mjs';

/** Vitest itself cannot be required. */
const ESM_ONLY = ['./vitest', './vitest/fixture'];

const folder = mkdtempSync(join(tmpdir(), 'leaktight-package-'));
try {
  execFileSync('npm', ['pack', '--loglevel=warn', '--pack-destination', folder], { cwd: root, stdio: 'inherit' });
  const tarball = join(folder, readdirSync(folder)[0]);
  const attw = ['attw', tarball, '--no-definitely-typed', '--format=table-flipped'];
  const checks = [
    ['publint', 'run', tarball, '--strict'],
    // TypeScript's `node10` resolution ignores `exports`, so it finds no entry point but the main one.
    [...attw, '--profile=node16', '--exclude-entrypoints', ...ESM_ONLY],
    [...attw, '--profile=esm-only', '--entrypoints', ...ESM_ONLY],
  ];
  for (const [tool, ...args] of checks) {
    const { status, error } = spawnSync(tool, args, { cwd: root, stdio: 'inherit' });
    if (error) throw error;
    if (status !== 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
