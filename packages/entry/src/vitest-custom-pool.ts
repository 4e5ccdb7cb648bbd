// The setup file for a pool that is not one of Vitest's own. Only the worker can tell whether it runs on Node.
import { beforeEach } from 'vitest';
import { isNode } from './is-node.ts';
import { NOT_CHECKED } from './vitest-plugin/not-checked.ts';

if (isNode()) await import('./vitest.ts');
else beforeEach(({ task }) => void Reflect.set(task.file.meta, NOT_CHECKED, 'its pool does not run on Node'));
