import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import type { Settings } from './settings.ts';

type Replaced = 'runtime' | 'testSequencer';

const JEST_DEFAULTS = { runtime: 'jest-runtime', testSequencer: '@jest/test-sequencer' };
const PRESET_ENDINGS = ['', '.json', '.js', '.cjs', '.mjs'];

const ownRequire = createRequire(import.meta.url);

function resolveFrom(origins: string[], names: string[]): string | undefined {
  for (const origin of origins) {
    for (const name of names) {
      try {
        return createRequire(origin).resolve(name);
      } catch {
        // Another name or place may have it.
      }
    }
  }
  return undefined;
}

/** Node 20.19 and later can require an ES module. */
function defaultExportOf(path: string): unknown {
  const exported = ownRequire(path);
  return exported.default ?? exported;
}

const expanded = (path: string, rootDir: string): string => path.replace(/^<rootDir>/, () => `${rootDir}/`);

/** Jest has refused a preset that is missing or broken long before this. */
function inPreset(key: Replaced, preset: string, rootDir: string): string | undefined {
  const name = expanded(preset, rootDir);
  const bases = name.startsWith('.') || isAbsolute(name) ? [name, `${name}/jest-preset`] : [`${name}/jest-preset`];
  const names = bases.flatMap((base) => PRESET_ENDINGS.map((ending) => base + ending));
  const path = resolveFrom([join(rootDir, 'package.json')], names);
  return path && (defaultExportOf(path) as Settings)[key];
}

/** A strict layout hides Jest's own dependencies from everything but Jest. */
const loadedJestFiles = (): string[] =>
  Object.keys(ownRequire.cache).filter((path) => /[\\/]jest-(runner|config)[\\/]build[\\/]/.test(path));

/** The path of the module that Jest would have used without `withLeaktight`: the config's, the preset's or its own. */
export function replacedModule(key: Replaced, settings: Settings, rootDirs: string[]): string {
  const folders = rootDirs.filter((folder) => existsSync(folder));
  for (const rootDir of folders) {
    const chosen = settings[key] ?? (settings.preset && inPreset(key, settings.preset, rootDir));
    if (!chosen) continue;
    const name = expanded(chosen, rootDir);
    const names = key === 'testSequencer' && /^\w/.test(name) ? [`jest-sequencer-${name}`, name] : [name];
    const path = resolveFrom([join(rootDir, 'package.json'), ...loadedJestFiles()], names);
    // A preset can be the result of `withLeaktight` itself.
    if (path && !/[\\/]dist[\\/]jest-(runtime|sequencer)\.cjs$/.test(path)) return path;
  }
  const path = resolveFrom(loadedJestFiles(), [settings[key] ?? JEST_DEFAULTS[key]]);
  if (path) return path;
  throw new Error(`Module ${settings[key] ?? JEST_DEFAULTS[key]} in the ${key} option was not found.`);
}

export const loadReplaced = <Class>(key: Replaced, settings: Settings, rootDirs: string[]): Class =>
  defaultExportOf(replacedModule(key, settings, rootDirs)) as Class;
