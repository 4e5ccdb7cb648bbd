const LONGEST_COMPARED = 64;

const folded = (name: string): string =>
  name
    .slice(0, LONGEST_COMPARED)
    .toLowerCase()
    .replace(/[-_\s]/g, '');

/** Edits between two names, apart from case and separators. */
export function nameDistance(first: string, second: string): number {
  const target = folded(second);
  let row = Array.from({ length: target.length + 1 }, (_, index) => index);
  for (const letter of folded(first)) {
    const next = [(row[0] as number) + 1];
    for (let index = 0; index < target.length; index++) {
      const replaced = (row[index] as number) + (letter === target[index] ? 0 : 1);
      next.push(Math.min(replaced, (row[index + 1] as number) + 1, (next[index] as number) + 1));
    }
    row = next;
  }
  return row[target.length] as number;
}

/** The valid name that was most likely meant, if any is close. */
export function nearestName(given: string, names: readonly string[]): string | undefined {
  const text = folded(given);
  const contains = (name: string): boolean =>
    Math.min(text.length, name.length) >= 3 && (folded(name).includes(text) || text.includes(folded(name)));
  return names
    .map((name) => ({ name, distance: Math.min(nameDistance(given, name), contains(name) ? 2.5 : Infinity) }))
    .filter(({ name, distance }) => distance <= Math.max(2, name.length / 3) || contains(name))
    .sort((a, b) => a.distance - b.distance)[0]?.name;
}
