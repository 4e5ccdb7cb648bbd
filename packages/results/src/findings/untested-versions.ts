import { createRequire } from 'node:module';
import { join } from 'node:path';
import { LIBRARIES } from '@leaktight/known';
import { projectRoot, readBytes } from '@leaktight/options';

/** By the name of a known library. */
export type Versions = Record<string, string | undefined>;

const numbersOf = (version: string): number[] => version.split('.').map((part) => Number.parseInt(part, 10));

/** Compares only as many parts as the limit has, so that 5.9 lies within "3.2 to 5". */
function compare(version: string, limit: string): number {
  const parts = numbersOf(version);
  return numbersOf(limit).reduce((order, part, index) => order || (parts[index] ?? 0) - part, 0);
}

export function untestedVersionNotices(versions: Versions): string[] {
  return LIBRARIES.flatMap(({ name, tested }) => {
    const version = versions[name];
    const limits = tested.match(/\d+(\.\d+)*/g);
    if (version === undefined || limits === null) return [];
    if (compare(version, limits[0]) >= 0 && compare(version, limits.at(-1) as string) <= 0) return [];
    return `${name} ${version} is outside the tested range (${tested}). Tests are still checked, but a verdict may be wrong.`;
  });
}

let inUse: Versions = {};

export const versionsInUse = (): Versions => ({ Node: process.versions.node, ...inUse });

function installedVersion(name: string): string | undefined {
  try {
    const manifest = createRequire(join(projectRoot(), 'package.json')).resolve(`${name}/package.json`);
    return JSON.parse(readBytes(manifest).toString()).version;
  } catch {
    return undefined;
  }
}

/** A DOM library gives its name and version at the end of its user agent. Some releases left a placeholder there. */
export function noteVersions(runner: Versions, realm: object): void {
  const agent: unknown = 'document' in realm ? Reflect.get(realm, 'navigator')?.userAgent : undefined;
  const products = [...String(agent).matchAll(/([\w-]+)\/(\d+\.\d+\.\d+)/g)];
  const versionOf = (name: string) => {
    const version = products.find(([, product]) => product?.toLowerCase() === name.replace('-', ''))?.[2];
    return version === '0.0.0' ? installedVersion(name) : version;
  };
  inUse = {
    ...runner,
    ...Object.fromEntries(LIBRARIES.flatMap(({ name, isDom }) => (isDom ? [[name, versionOf(name)]] : []))),
  };
}
