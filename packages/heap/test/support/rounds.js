import { explainGrowth, markObjectIds, stopMarking, takeSnapshot } from '../../src/index.ts';

export * from '../../src/index.ts';

async function repeat(bodies, times) {
  for (let run = 0; run < times; run++) for (const body of bodies) await body();
}

/** Runs each body repeatedly between marks, as the heap check does, and gives each one's growths by name. */
export async function explainAll(bodiesByName, { runs = 5, between = 120, keepAs } = {}) {
  const bodies = Object.values(bodiesByName);
  await repeat(bodies, 3);
  const early = [];
  let mark = markObjectIds();
  for (const body of bodies) {
    await repeat([body], runs);
    const after = mark;
    mark = markObjectIds();
    early.push({ after, upTo: mark, runs });
  }
  await repeat(bodies, between);
  const after = markObjectIds();
  await repeat(bodies, runs);
  const late = { after, upTo: markObjectIds(), runs };
  const growths = explainGrowth(takeSnapshot({ keepAs }), early, late);
  stopMarking();
  return Object.fromEntries(Object.keys(bodiesByName).map((name, index) => [name, growths[index]]));
}

/** A growth in one line, for comparing whole results. */
export function lineOf({ holder, shape, count, className, path }) {
  const links = path.links.map(({ name, type, growsBy }) => `${name}: ${type}${growsBy ? ` +${growsBy}` : ''}`);
  const file = path.root.replace(/^(?!node:).*[\\/]/, '');
  return `${holder} ${shape} of ${count} ${className} in ${file} > ${links.join(' > ')}`;
}
