const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** Three significant digits, in powers of 1,000: `267 B`, `1.05 MB`. */
export function formatBytes(bytes: number): string {
  let value = Math.abs(bytes);
  let unit = 0;
  for (; value >= 999.5 && unit < UNITS.length - 1; unit++) value /= 1000;
  const rounded = unit === 0 ? Math.round(value) : Number(value.toPrecision(3));
  return `${bytes < 0 && rounded > 0 ? '-' : ''}${rounded} ${UNITS[unit]}`;
}

/** Counts are means over runs, so they can be fractions. */
export function formatCount(count: number): string {
  const rounded = Math.abs(count) >= 10 ? Math.round(count) : Number(count.toPrecision(2));
  return String(rounded).replace(/^\d{4,}$/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function countOf(count: number, noun: string): string {
  const number = formatCount(count);
  if (number === '1') return `1 ${noun}`;
  return `${number} ${noun}${noun.endsWith('s') ? 'es' : 's'}`;
}
