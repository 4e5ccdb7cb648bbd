import { requireOwn } from '@leaktight/platform';
import type picomatch from 'picomatch';

const matchers = new Map<string, (file: string) => boolean>();

function matcherOf(glob: string): (file: string) => boolean {
  let matcher = matchers.get(glob);
  if (matcher === undefined) {
    const compile = requireOwn<typeof picomatch>('picomatch');
    const portable = glob
      .replaceAll('\\', '/')
      .replace(/^\.\//, '')
      .replace(/(?<=.)\/$/, '');
    const matchesGlob = compile([portable, `${portable}/**`], { dot: true });
    // Folders such as `app/[id]` and `app/(shop)` are also read as they are written.
    matcher = (file) => file.startsWith(`${portable}/`) || matchesGlob(file);
    matchers.set(glob, matcher);
  }
  return matcher;
}

/** A folder stands for all that is in it, and a glob that starts with `!` takes files out. */
export function matchesFile(globs: readonly string[], portableFile: string): boolean {
  const excluded = globs.filter((glob) => glob.length > 1 && glob.startsWith('!'));
  const included = globs.filter((glob) => !excluded.includes(glob));
  return (
    (included.length === 0 ? excluded.length > 0 : included.some((glob) => matcherOf(glob)(portableFile))) &&
    !excluded.some((glob) => matcherOf(glob.slice(1))(portableFile))
  );
}
