/** The same text for a dependency's file whether it is hoisted, nested, or in pnpm's or Yarn's store. */
export function installedPath(file: string): string {
  const portable = file.replaceAll('\\', '/');
  const start = `/${portable}`.lastIndexOf('/node_modules/');
  return start < 0 ? portable : portable.slice(start);
}
