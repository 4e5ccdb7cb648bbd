import { execFileSync, execSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { nodePath, Project } from './project.js';

const folder = (name) => fileURLToPath(new URL(`../cases/${name}`, import.meta.url));

export const manifest = JSON.parse(readFileSync(`${folder('corpus')}/manifest.json`, 'utf8'));

const DOM_DOCBLOCK = '/**\n * @vitest-environment jsdom\n * @jest-environment leaktight/jest/jsdom\n */\n';

/** A file for each variant, since a fix may clear what its leaky twin left. */
const testFiles = ({ slug, file, dom }) =>
  ['clean', 'leaky'].map((variant) => [
    `${slug}.${variant}.test.cjs`,
    `${dom ? DOM_DOCBLOCK : ''}const { ${variant} } = require('./${file}');\ntest('${slug} ${variant}', () => ${variant}());\n`,
  ]);

/** A project with the corpus's packages installed and the test files of each case. */
export function corpusProject() {
  const project = new Project(Object.fromEntries(manifest.flatMap(testFiles)));
  cpSync(folder('corpus'), project.dir, { recursive: true });
  execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
  return project;
}

const nodeMajor = Number.parseInt(execFileSync(nodePath, ['-p', 'process.versions.node'], { encoding: 'utf8' }), 10);

/** A child process is given a few minutes, which the whole corpus can exceed on a busy machine. */
const CASES_PER_RUN = 12;

const fixLines = (report) => report.match(/^ +fix +.*/gm) ?? [];

/**
 * For each case that applies, or each that `slugs` names: whether the leaky test failed with one of its words, whether
 * the report's fix is the right one, if the case gives that, and whether the clean test passed.
 */
export async function scoreCorpus(project, runner, slugs = manifest.map(({ slug }) => slug)) {
  const applies = ({ slug, jest, leastNode = 0, fixedInNode = Number.POSITIVE_INFINITY }) =>
    slugs.includes(slug) && (runner === 'vitest' || jest) && nodeMajor >= leastNode && nodeMajor < fixedInNode;
  const cases = manifest.filter(applies);
  const [statuses, messages] = [{}, {}];
  for (let start = 0; start < cases.length; start += CASES_PER_RUN) {
    const files = cases
      .slice(start, start + CASES_PER_RUN)
      .flatMap(testFiles)
      .map(([name]) => name);
    // The leaked sockets would keep Jest from ending, as they do without the checker.
    const run = await project.run(runner, runner === 'jest' ? ['--forceExit', ...files] : files);
    Object.assign(statuses, run.statuses);
    Object.assign(messages, run.messages);
  }
  return cases.map(({ slug, words, fix, missed }) => {
    const report = messages[`${slug} leaky`] ?? '';
    return {
      slug,
      missed,
      caught: statuses[`${slug} leaky`] === 'failed' && words.some((word) => report.includes(word)),
      advised: fix && fixLines(report).some((line) => new RegExp(fix).test(line)),
      quiet: statuses[`${slug} clean`] === 'passed',
      report: `${report}${messages[`${slug} clean`] ?? ''}`,
    };
  });
}

export function runQuietCases(runner) {
  const files = readdirSync(folder('quiet')).map((name) => [name, readFileSync(`${folder('quiet')}/${name}`)]);
  return new Project(Object.fromEntries(files)).run(runner);
}
