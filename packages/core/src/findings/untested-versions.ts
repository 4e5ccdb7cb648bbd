import { LIBRARIES } from '@leaktight/known';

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

/** A DOM library gives its name and version at the end of its user agent. */
export function noteVersions(runner: Versions, realm: object): void {
  const agent: unknown = 'document' in realm ? Reflect.get(realm, 'navigator')?.userAgent : undefined;
  const products = [...String(agent).matchAll(/([\w-]+)\/(\d+\.\d+\.\d+)/g)];
  const versionOf = (name: string) =>
    products.find(([, product]) => product?.toLowerCase() === name.replace('-', ''))?.[2];
  inUse = {
    ...runner,
    ...Object.fromEntries(LIBRARIES.flatMap(({ name, isDom }) => (isDom ? [[name, versionOf(name)]] : []))),
  };
}
