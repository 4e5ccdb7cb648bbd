import { execFileSync, execSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, root } from '../../scripts/bundle.mjs';
import { scratch } from './project.js';

/** Empties `folder`, builds and packs the package, and unpacks it where projects inside that folder resolve it. */
export async function installPacked(folder) {
  const target = join(folder, 'node_modules/leaktight');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(target, { recursive: true });
  await bundle();
  const pack = `npm pack --silent --ignore-scripts --pack-destination "${folder}"`;
  const tarball = execSync(pack, { cwd: root, encoding: 'utf8' }).trim().split('\n').at(-1);
  execFileSync('tar', ['-xzf', join(folder, tarball), '-C', target, '--strip-components=1']);
}

export default function install() {
  return installPacked(scratch);
}
