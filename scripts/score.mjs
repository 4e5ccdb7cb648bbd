import { corpusProject, runQuietCases, scoreCorpus } from '../test/support/corpus.js';
import install from '../test/support/install.js';

const share = (items, holds) => `${items.filter(holds).length} of ${items.length}`;

await install();
const project = corpusProject();
for (const runner of ['vitest', 'jest']) {
  const cases = await scoreCorpus(project, runner);
  const { tests } = await runQuietCases(runner);
  console.log(`\n${runner}`);
  for (const { slug, caught, quiet } of cases) {
    console.log(`  ${slug.padEnd(32)} leaky: ${caught ? 'caught' : 'MISSED'}   clean: ${quiet ? 'passed' : 'FAILED'}`);
  }
  console.log(`  leaks caught        ${share(cases, ({ caught }) => caught)}`);
  console.log(`  clean cases passed  ${share(cases, ({ quiet }) => quiet)}`);
  console.log(`  quiet tests passed  ${share(tests, ({ status }) => status === 'passed')}`);
  if (cases.some(({ quiet }) => !quiet) || tests.some(({ status }) => status !== 'passed')) process.exitCode = 1;
}
