import type { Options, Rule } from './options.ts';

/** A rule as text: equal for equal rules, in any process. */
export function ruleKey(rule: Rule): string {
  return JSON.stringify(rule, (_, value: unknown) =>
    typeof value === 'function' || value instanceof RegExp ? String(value) : value,
  );
}

const isGroup = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function mergeGroups(base: object, added: object): object {
  const merged = new Map<string, unknown>(Object.entries(base));
  for (const [key, value] of Object.entries(added)) {
    const earlier = merged.get(key);
    merged.set(key, isGroup(earlier) && isGroup(value) ? mergeGroups(earlier, value) : value);
  }
  return Object.fromEntries(merged);
}

/** Groups merge key by key, `ignore` and the lists of globs add up, and any other value is replaced. */
export function mergeOptions<Base extends Partial<Options>>(base: Base, added: Partial<Options>): Base {
  const merged = mergeGroups(base, added) as Base;
  for (const key of ['noReplay', 'allowReplay'] as const) {
    if (base[key] && added[key]) merged[key] = [...new Set([...base[key], ...added[key]])];
  }
  if (base.ignore && added.ignore) {
    const repeated = new Set(added.ignore.map(ruleKey));
    merged.ignore = [...base.ignore.filter((rule) => !repeated.has(ruleKey(rule))), ...added.ignore];
  }
  return merged;
}
