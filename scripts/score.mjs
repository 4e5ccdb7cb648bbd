// Scores the corpus, and fails when a result is not the one that its manifest expects.
// Usage: npm run score [-- SLUG… --runner vitest|jest --installed FOLDER]. With slugs, it also prints the runner's output.
import { parseArgs } from 'node:util';
import { corpusProject, manifest, runQuietCases, scoreCorpus, surprisesOf } from '../test/support/corpus.js';
import install from '../test/support/install.js';

const RUNNERS = ['vitest', 'jest'];

const { values, positionals: slugs } = parseArgs({
  options: { runner: { type: 'string' }, installed: { type: 'string' } },
  allowPositionals: true,
});
const unknown = slugs.filter((slug) => !manifest.some((entry) => entry.slug === slug));
if (unknown.length > 0) throw new Error(`test/cases/corpus/manifest.json has no case ${unknown.join(', ')}`);
if (values.runner && !RUNNERS.includes(values.runner))
  throw new Error(`--runner takes vitest or jest, not ${values.runner}`);
const isWhole = slugs.length === 0;

/** Counts only the items that have an answer: a case may give no fix, or have no leak. */
function share(answers) {
  const given = answers.filter((answer) => answer !== undefined);
  return `${given.filter(Boolean).length} of ${given.length}`;
}

function describe({ slug, caught, advised, quiet }) {
  const leaky = caught === undefined ? 'none  ' : caught ? 'caught' : 'MISSED';
  const fix = advised === undefined ? '' : `   fix: ${advised ? 'right' : 'NOT GIVEN'}`;
  return `  ${slug.padEnd(32)} leaky: ${leaky}   clean: ${quiet ? 'passed' : 'FAILED'}${fix}`;
}

await install();
const entries = manifest.filter(({ slug }) => isWhole || slugs.includes(slug));
const runners = values.runner ? [values.runner] : RUNNERS;
// On two cores a runner uses one worker, so the runners go side by side, each in a project of its own.
const first = corpusProject(values.installed);
const projects = runners.map((_, index) => (index === 0 ? first : corpusProject(first.dir)));
const show = isWhole ? undefined : ({ output }) => console.log(output);
const results = await Promise.all(
  runners.map(async (runner, index) => ({
    runner,
    cases: await scoreCorpus(projects[index], runner, entries, show),
    quietTests: isWhole ? (await runQuietCases(runner)).tests : [],
  })),
);
const surprises = [];
for (const { runner, cases, quietTests } of results) {
  console.log(`\n${runner}\n${cases.map(describe).join('\n')}`);
  console.log(`  leaks caught        ${share(cases.map(({ caught }) => caught))}`);
  console.log(`  right fix named     ${share(cases.map(({ advised }) => advised))}`);
  console.log(`  clean cases passed  ${share(cases.map(({ quiet }) => quiet))}`);
  if (isWhole) console.log(`  quiet tests passed  ${share(quietTests.map(({ status }) => status === 'passed'))}`);
  for (const score of cases)
    surprises.push(
      ...surprisesOf(score).map((surprise) => `${runner}, ${surprise}${isWhole ? `\n${score.report}` : ''}`),
    );
  for (const { file, title, status, message } of quietTests)
    if (status !== 'passed') surprises.push(`${runner}, ${file}: "${title}" did not pass\n${message}`);
}
if (surprises.length > 0) {
  console.log(`\nNot as expected:\n${surprises.join('\n')}`);
  process.exitCode = 1;
}
