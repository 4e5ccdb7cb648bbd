import type { Allowance } from '../verdict/allowance.ts';

const openScopes = new Set<Allowance[]>();

/**
 * Collects the `allowLeaks` calls made until `closeAllowances`. A scope needs its own list, since
 * it may run without an adapter.
 */
export function openAllowances(): Allowance[] {
  const allowances: Allowance[] = [];
  openScopes.add(allowances);
  return allowances;
}

export function closeAllowances(allowances: Allowance[]): void {
  openScopes.delete(allowances);
}

export function allowInOpenScopes(allowance: Allowance): void {
  for (const allowances of openScopes) allowances.push(allowance);
}
