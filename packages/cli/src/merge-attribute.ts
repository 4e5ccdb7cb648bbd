import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

function foldersUpToRepository(folder: string): string[] | undefined {
  if (existsSync(join(folder, '.git'))) return [folder];
  const above = folder === dirname(folder) ? undefined : foldersUpToRepository(dirname(folder));
  return above && [folder, ...above];
}

const textOf = (path: string): string => (existsSync(path) ? readFileSync(path, 'utf8') : '');

/**
 * Has git keep both sides when two branches add to the same place in the accepted file. Returns the file that it
 * changed. Outside a repository, or where the user has said anything about the accepted file, it changes none.
 */
export function askGitToMergeBothSides(acceptedFile: string): string | undefined {
  const name = basename(acceptedFile);
  const files = foldersUpToRepository(dirname(acceptedFile))?.map((folder) => join(folder, '.gitattributes')) ?? [];
  const [nearest] = files;
  if (nearest === undefined || files.some((file) => textOf(file).includes(name))) return undefined;
  const lineEnd = /[^\n]$/.test(textOf(nearest)) ? '\n' : '';
  appendFileSync(nearest, `${lineEnd}${name} merge=union\n`);
  return nearest;
}
