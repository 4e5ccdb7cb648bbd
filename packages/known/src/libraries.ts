import type { KnownLibrary } from './library.ts';

declare global {
  interface ImportMeta {
    /** Expanded at build time, by `scripts/glob-imports.mjs` or by Vitest. */
    glob<Module>(pattern: string, options: { eager: true }): Record<string, Module>;
  }
}

export const LIBRARIES: readonly KnownLibrary[] = Object.values(
  import.meta.glob<{ default: KnownLibrary }>('./libraries/*.ts', { eager: true }),
).map((module) => module.default);

/** What all the libraries say under one heading. */
export function known<Fact>(pick: (library: KnownLibrary) => Fact | Fact[] | undefined): Fact[] {
  return LIBRARIES.flatMap((library) => pick(library) ?? []);
}

/** Whether any library's pattern under one heading matches. */
export function anyKnown(pick: (library: KnownLibrary) => RegExp | RegExp[] | undefined): (text: string) => boolean {
  const patterns = known(pick);
  return (text) => patterns.some((pattern) => pattern.test(text));
}

export function hasFakeTimers(realm: typeof globalThis): boolean {
  return LIBRARIES.some((library) => library.fakesTimers?.(realm));
}
