import type { Allowance } from '../verdict/allowance.ts';

const openScopes = new Set<Allowance[]>();

/** Collects the `allowLeaks` calls made until `closeAllowances`, which no adapter may be there to keep. */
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
