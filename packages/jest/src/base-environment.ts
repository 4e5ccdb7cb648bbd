import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import type { Config } from '@jest/types';

class MissingEnvironmentError extends Error {
  override readonly name = 'MissingEnvironmentError';

  constructor(packageName: string, rootDir: string) {
    super(
      `leaktight wraps the project's own ${packageName}, and there is none in ${rootDir}. ` +
        `Install the version that matches Jest: npm install --save-dev ${packageName}`,
    );
  }
}

/**
 * Looks where Jest does: in the project, then among Jest's own dependencies, which pnpm and Yarn
 * hide from the project.
 */
export function loadBaseEnvironment(packageName: string, { rootDir, runner }: Config.ProjectConfig): unknown {
  const origins = [join(rootDir, 'package.json'), runner, process.argv[1] ?? ''].filter((path) => isAbsolute(path));
  for (const require of [...origins, import.meta.url].map((origin) => createRequire(origin))) {
    let path: string;
    try {
      path = require.resolve(packageName);
    } catch {
      continue;
    }
    const exported = require(path);
    return exported.default ?? exported;
  }
  throw new MissingEnvironmentError(packageName, rootDir);
}
