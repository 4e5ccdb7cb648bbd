// Fails when a package or a folder of core imports from above itself, or when imports form a circle. Types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** From the bottom up. Each may import only from those before it. */
const PACKAGES =
  'model rule watch known platform heap resources options guard report results core vitest browser jest cli entry'.split(
    ' ',
  );
const CORE_FOLDERS = (
  'verdict running allocation keeping advice ledger coverage replay growth probes retention experiments heap-check scope ' +
  'callback sweep matchers remember file for-pages.ts index.ts'
).split(' ');

const packages = fileURLToPath(new URL('../packages/', import.meta.url));
const sourcesOf = (name) =>
  readdirSync(`${packages}${name}/src`, { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => `${name}/src/${path.replaceAll('\\', '/')}`);

function importsOf(file) {
  const found = readFileSync(packages + file, 'utf8').matchAll(/(?:from|^import) '(\.[^']*|@leaktight\/[\w/-]+)';/gm);
  return [...found].map(([, name]) =>
    name.startsWith('.') ? posix.join(file, '..', name) : `${name.split('/')[1]}/src/index.ts`,
  );
}

const graph = new Map(readdirSync(packages).flatMap((name) => sourcesOf(name).map((file) => [file, importsOf(file)])));
const problems = new Set();

function heightOf(file) {
  const [name, , ...path] = file.split('/');
  const heights = [PACKAGES.indexOf(name), name === 'core' ? CORE_FOLDERS.indexOf(path[0]) : 0];
  if (heights.includes(-1)) problems.add(`${file} is in no layer that this script lists`);
  if (path.slice(0, -1).some((folder) => PACKAGES.includes(folder)))
    problems.add(`${file} is in a folder named like a package`);
  return heights[0] * CORE_FOLDERS.length + heights[1];
}

const visited = new Set();
function visit(file, trail) {
  if (trail.includes(file)) problems.add(`circle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`);
  if (visited.has(file)) return;
  visited.add(file);
  const height = heightOf(file);
  for (const imported of graph.get(file) ?? []) {
    if (heightOf(imported) > height) problems.add(`${file} imports ${imported}, which lies above it`);
    visit(imported, [...trail, file]);
  }
}

for (const file of graph.keys()) visit(file, []);
for (const problem of problems) console.error(problem);
process.exitCode = problems.size > 0 ? 1 : 0;
