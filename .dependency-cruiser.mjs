// The layers of the source, which `npm run lint` enforces. Imports of types count too.

/** From the bottom up. Each may import only from those before it. */
const PACKAGES =
  'model rule watch known platform heap resources options guard report results core vitest browser jest cli entry'.split(
    ' ',
  );
const CORE_FOLDERS = (
  'verdict running allocation keeping advice ledger coverage replay growth probes retention experiments heap-check scope ' +
  'callback sweep matchers remember file for-pages.ts index.ts'
).split(' ');

const anyOf = (names) => `(${names.join('|')})(/|$)`;

/** The rules for the `layers` that lie in the folder `parent`. */
function layered(parent, layers) {
  const upwards = layers.slice(0, -1).map((layer, index) => ({
    name: 'imports-a-higher-layer',
    from: { path: `^${parent}/${anyOf([layer])}` },
    to: { path: `^${parent}/${anyOf(layers.slice(index + 1))}` },
  }));
  return [...upwards, noFile('in-no-listed-layer', { path: `^${parent}/`, pathNot: `^${parent}/${anyOf(layers)}` })];
}

/** Forbids the files that match. A rule about files needs a number of importers, and 100 is the most that it takes. */
const noFile = (name, where) => ({ name, from: {}, module: { ...where, numberOfDependentsLessThan: 100 } });

export default {
  forbidden: [
    ...layered('packages', PACKAGES),
    ...layered('packages/core/src', CORE_FOLDERS),
    noFile('in-a-folder-named-like-a-package', { path: `/src/(.*/|)(${PACKAGES.join('|')})/` }),
    { name: 'imports-in-a-circle', from: {}, to: { circular: true } },
  ].map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    includeOnly: '^packages/[^/]+/src/',
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], extensions: ['.ts'] },
    skipAnalysisNotInRules: true,
  },
};
