// The versions that child runs use. Under the matrix they differ from those that run the test itself.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodePath, toolsRoot } from './project.js';

const majorOf = (version) => Number.parseInt(version, 10);

export const nodeMajor = majorOf(execFileSync(nodePath, ['-p', 'process.versions.node'], { encoding: 'utf8' }));

export const vitestMajor = majorOf(
  JSON.parse(readFileSync(join(toolsRoot, 'node_modules/vitest/package.json'), 'utf8')).version,
);
