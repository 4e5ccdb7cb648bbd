import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../scripts/bundle.mjs';

export const benchDir = join(root, 'bench');
export const scratch = join(benchDir, '.scratch');

function npm(args) {
  return execFileSync('npm', args, { cwd: benchDir, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

export function installPeers() {
  const lock = readFileSync(join(benchDir, 'package-lock.json'), 'utf8');
  const installedLock = join(benchDir, 'node_modules/.installed-lock.json');
  if (existsSync(installedLock) && readFileSync(installedLock, 'utf8') === lock) return;
  console.error('Installing the peers and workloads');
  npm(['ci']);
  writeFileSync(installedLock, lock);
}

/** memwatch ships no binary. It needs a C++ compiler, so only the rows that use it ask for it. */
export function buildMemwatch() {
  if (spawnSync(process.execPath, ['-e', "require('@airbnb/node-memwatch')"], { cwd: benchDir }).status === 0) return;
  console.error('Compiling @airbnb/node-memwatch');
  npm(['rebuild', '@airbnb/node-memwatch', '--ignore-scripts=false']);
}
