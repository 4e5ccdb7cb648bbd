// Runs and scores the cases of test/cases/corpus, whose README explains the manifest.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { Project } from './project.js';
import { startServer, whyNoServer } from './servers.js';
import { nodeMajor } from './versions.js';

const folder = (name) => fileURLToPath(new URL(`../cases/${name}`, import.meta.url));

export const manifest = JSON.parse(readFileSync(`${folder('corpus')}/manifest.json`, 'utf8'));

const DOM_DOCBLOCK = '/**\n * @vitest-environment jsdom\n * @jest-environment leaktight/jest/jsdom\n */';

const variantsOf = ({ words }) => (words ? ['clean', 'leaky'] : ['clean']);
const testFileName = ({ slug }, variant) => `${slug}.${variant}.test.cjs`;

function testSource({ slug, file, dom, options, tests = 1, arguments: values }, variant) {
  const argument = (index) => (values ? JSON.stringify(values[index]) : tests > 1 ? index : '');
  const test = (_, index) => `test('${slug} ${variant} ${index + 1}', () => ${variant}(${argument(index)}));`;
  const lines = [
    dom && DOM_DOCBLOCK,
    options && `require('leaktight').configure(${JSON.stringify(options)});`,
    `const { ${variant} } = require('./${file}');`,
    ...Array.from({ length: tests }, test),
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

/** A file for each variant, since a fix may clear what its leaky twin left. */
const testFiles = (entry) =>
  variantsOf(entry).map((variant) => [testFileName(entry, variant), testSource(entry, variant)]);

/**
 * A project with the corpus's packages and the test files of each case. `installed` names a folder in which the packages
 * are installed already: they are then hard-linked from there, which is much quicker.
 */
export function corpusProject(installed) {
  const project = new Project(Object.fromEntries(manifest.flatMap(testFiles)));
  cpSync(folder('corpus'), project.dir, { recursive: true });
  if (installed) execFileSync('cp', ['-al', join(installed, 'node_modules'), project.dir]);
  else execSync('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund', { cwd: project.dir, stdio: 'pipe' });
  return project;
}

const appliesTo = (runner, { jest, leastNode = 0, fixedInNode = Number.POSITIVE_INFINITY }) =>
  (runner === 'vitest' || jest) && nodeMajor >= leastNode && nodeMajor < fixedInNode;

/** A child process is given a few minutes, which the whole corpus can exceed on a busy machine. */
const CASES_PER_RUN = 12;

/** The `finding` lines of the last run's findings files. */
function storedFindings(project) {
  const runs = project.path('.leaktight/runs');
  if (!existsSync(runs)) return [];
  return readdirSync(runs, { recursive: true })
    .filter((name) => name.endsWith('.jsonl'))
    .flatMap((name) => readFileSync(join(runs, name), 'utf8').trim().split('\n'))
    .map((line) => JSON.parse(line))
    .filter(({ type }) => type === 'finding');
}

/** What a run said about one test file. A warning counts only if it was printed, which its id shows. */
function outcomeOf(file, run, findings) {
  const result = run.json.testResults.find(({ name }) => basename(name) === file);
  const tests = run.tests.filter((test) => test.file === file);
  const isWarning = ({ subject, finding }) =>
    subject.file === file && finding.level === 'warn' && run.output.includes(finding.id);
  return {
    passed: result.status === 'passed' && tests.every(({ status }) => status === 'passed'),
    // Jest repeats its tests' messages in the file's, beside source lines that could hold a case's words by chance.
    failure: tests.map(({ message }) => message).join('') || stripVTControlCharacters(result.message ?? ''),
    warnings: findings.filter(isWarning).map(({ finding }) => finding),
  };
}

/** What a warning calls the leak: its holder, its class and name, the packages that made it, and its fix. */
function describeWarning({ path, className, name, detail, stack, fix }) {
  const holder = path?.links.map((link) => link.name) ?? [];
  const names = new Set([...holder, className, name, detail, ...stack.map((frame) => frame.package)]);
  return `warning: ${[...names].filter(Boolean).join(', ')}\n  fix  ${fix}\n`;
}

const fixLines = (report) => report.match(/^ +fix +.*/gm) ?? [];

function scoreCase(entry, run, findings) {
  const { slug, words, fix, warning, missed, fixMissed } = entry;
  const [clean, leaky] = variantsOf(entry).map((variant) => outcomeOf(testFileName(entry, variant), run, findings));
  const reportOf = ({ failure, warnings }, withWarnings) =>
    failure + (withWarnings ? warnings.map(describeWarning).join('') : '');
  const cleanMustNotWarn = Boolean(warning) || !leaky;
  const report = leaky ? reportOf(leaky, warning) : '';
  return {
    slug,
    missed,
    fixMissed,
    caught: words?.some((word) => report.includes(word)),
    advised: fix && fixLines(report).some((line) => new RegExp(fix).test(line)),
    quiet: clean.passed && !(cleanMustNotWarn && clean.warnings.length > 0),
    report: report + reportOf(clean, cleanMustNotWarn),
  };
}

/** Runs the cases with the servers that they need, and with a temporary folder of their own for the files they leave. */
async function runCases(project, runner, cases) {
  const files = cases.flatMap(testFiles).map(([name]) => name);
  const temporary = mkdtempSync(join(tmpdir(), 'leaktight-corpus-'));
  const servers = [];
  try {
    for (const name of new Set(cases.flatMap(({ server }) => server ?? []))) servers.push(await startServer(name));
    const env = Object.assign({ TMPDIR: temporary }, ...servers.map((server) => server.env));
    // The leaked sockets would keep Jest from ending, as they do without the checker.
    return await project.run(runner, runner === 'jest' ? ['--forceExit', ...files] : files, { env });
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(temporary, { recursive: true, force: true });
  }
}

function hasItsServer({ slug, server }) {
  const reason = server && whyNoServer(server);
  if (reason) console.warn(`The corpus case ${slug} is skipped, because ${reason}.`);
  return !reason;
}

/**
 * Scores those of `entries` that apply. `caught` says whether the leak was reported with one of the case's words, `advised`
 * whether the fix was the right one, and `quiet` whether the fixed twin passed. `onRun` gets each run of the runner.
 */
export async function scoreCorpus(project, runner, entries, onRun = () => {}) {
  const cases = entries.filter((entry) => appliesTo(runner, entry) && hasItsServer(entry));
  const scores = [];
  for (let start = 0; start < cases.length; start += CASES_PER_RUN) {
    const batch = cases.slice(start, start + CASES_PER_RUN);
    const run = await runCases(project, runner, batch);
    const findings = storedFindings(project);
    scores.push(...batch.map((entry) => scoreCase(entry, run, findings)));
    onRun(run);
  }
  return scores;
}

/** How a case's score differs from what the manifest expects of it, in words. */
export function surprisesOf({ slug, caught, advised, quiet, missed, fixMissed }) {
  const surprises = [
    !quiet && 'the fixed twin failed or warned',
    caught === false && !missed && 'the leak was missed',
    caught && missed && 'the leak is found now, so delete `missed`',
    caught && advised === false && !fixMissed && 'the report does not give the right fix',
    advised && fixMissed && 'the fix is right now, so delete `fixMissed`',
  ];
  return surprises.filter(Boolean).map((surprise) => `${slug}: ${surprise}`);
}

export function runQuietCases(runner) {
  const files = readdirSync(folder('quiet')).map((name) => [name, readFileSync(`${folder('quiet')}/${name}`)]);
  return new Project(Object.fromEntries(files)).run(runner);
}
