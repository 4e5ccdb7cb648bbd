import { dirname, join, resolve } from 'node:path';
import type { Frame } from '@leaktight/model';
import { host } from '../host.ts';
import { fs } from '../originals.ts';

function nameIn(folder: string): string | undefined {
  try {
    const { name } = JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'));
    return typeof name === 'string' ? name : undefined;
  } catch {
    return undefined;
  }
}

/** The dependency that a frame is in, or for the project's own code the nearest package.json that has a name. */
export function owningPackage(frame: Frame): string | undefined {
  if (frame.package) return frame.package;
  return host.untracked(() => {
    for (let folder = dirname(resolve(host.root(), frame.file)); ; folder = dirname(folder)) {
      const name = nameIn(folder);
      if (name !== undefined || folder === dirname(folder)) return name;
    }
  });
}
