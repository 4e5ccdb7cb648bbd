import { spawnSync } from 'node:child_process';
import { example } from '../test/support/example.js';
import install from '../test/support/install.js';
import { vitestBin } from '../test/support/project.js';

await install();
console.log('Running examples/react. Its first test leaks, so that test fails. The second is the fix.');
const { status } = spawnSync(process.execPath, [vitestBin, 'run'], { cwd: example('react').dir, stdio: 'inherit' });
process.exitCode = status === 1 ? 0 : 1;
