// Runs the known libraries' tests on the newest release of each library, with the newest Node and runners of the matrix.
// A failure means that an entry in packages/known has fallen behind its library.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { ROWS } from './matrix-rows.mjs';

const matrix = fileURLToPath(new URL('matrix.mjs', import.meta.url));
const { status } = spawnSync(process.execPath, [matrix, '--node', ROWS.at(-1).node, 'test/libraries/stack'], {
  env: { ...process.env, NEWEST_LIBRARIES: '1' },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
