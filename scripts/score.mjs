// Usage: npm run score [-- SLUG…]. With slugs, it scores only those cases and prints their reports.
import { corpusProject, manifest, runQuietCases, scoreCorpus } from '../test/support/corpus.js';
import install from '../test/support/install.js';

const share = (items, holds) => `${items.filter(holds).length} of ${items.length}`;

const slugs = process.argv.length > 2 ? process.argv.slice(2) : undefined;
const unknown = slugs?.filter((slug) => !manifest.some((entry) => entry.slug === slug)) ?? [];
if (unknown.length > 0) throw new Error(`test/cases/corpus/manifest.json has no case ${unknown.join(', ')}`);

await install();
const project = corpusProject();
for (const runner of ['vitest', 'jest']) {
  const cases = await scoreCorpus(project, runner, slugs);
  const tests = slugs ? [] : (await runQuietCases(runner)).tests;
  console.log(`\n${runner}`);
  for (const { slug, caught, advised, quiet, report } of cases) {
    const fix = advised === undefined ? '' : `   fix: ${advised ? 'right' : 'WRONG'}`;
    const verdicts = `leaky: ${caught ? 'caught' : 'MISSED'}   clean: ${quiet ? 'passed' : 'FAILED'}`;
    console.log(`  ${slug.padEnd(32)} ${verdicts}${fix}`);
    if (slugs) console.log(`\n${report}\n`);
  }
  const withFix = cases.filter(({ advised }) => advised !== undefined);
  console.log(`  leaks caught        ${share(cases, ({ caught }) => caught)}`);
  console.log(`  right fix named     ${share(withFix, ({ advised }) => advised)}`);
  console.log(`  clean cases passed  ${share(cases, ({ quiet }) => quiet)}`);
  if (!slugs) console.log(`  quiet tests passed  ${share(tests, ({ status }) => status === 'passed')}`);
  if (cases.some(({ quiet }) => !quiet) || tests.some(({ status }) => status !== 'passed')) process.exitCode = 1;
}
