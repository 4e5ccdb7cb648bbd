import { execSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Project } from './project.js';

const folder = (name) => fileURLToPath(new URL(`../cases/${name}`, import.meta.url));

export const manifest = JSON.parse(readFileSync(`${folder('corpus')}/manifest.json`, 'utf8'));

const testFile = ({ slug, file }) => `
const { clean, leaky } = require('./${file}');
test('${slug} clean', () => clean());
test('${slug} leaky', () => leaky());
`;

/** A project with the corpus's packages installed and one test file for each case. */
export function corpusProject() {
  const project = new Project(Object.fromEntries(manifest.map((entry) => [`${entry.slug}.test.cjs`, testFile(entry)])));
  cpSync(folder('corpus'), project.dir, { recursive: true });
  execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
  return project;
}

/** For each case that applies: whether the leaky test failed with one of its words, and the clean one passed. */
export async function scoreCorpus(project, runner) {
  const cases = manifest.filter((entry) => runner === 'vitest' || entry.jest);
  const files = cases.map(({ slug }) => `${slug}.test.cjs`);
  const { statuses, messages } = await project.run(runner, files);
  return cases.map(({ slug, words }) => ({
    slug,
    caught: statuses[`${slug} leaky`] === 'failed' && words.some((word) => messages[`${slug} leaky`].includes(word)),
    quiet: statuses[`${slug} clean`] === 'passed',
  }));
}

export function runQuietCases(runner) {
  const files = readdirSync(folder('quiet')).map((name) => [name, readFileSync(`${folder('quiet')}/${name}`)]);
  return new Project(Object.fromEntries(files)).run(runner);
}
