import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, root } from '../../scripts/bundle.mjs';
import { scratch } from './project.js';

/** Builds the package and copies it to where the tests' projects resolve it, as an install would. */
export default async function install() {
  await bundle();
  rmSync(scratch, { recursive: true, force: true });
  const target = join(scratch, 'node_modules', 'leaktight');
  mkdirSync(target, { recursive: true });
  const { files } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const entry of ['package.json', ...files]) cpSync(join(root, entry), join(target, entry), { recursive: true });
}
