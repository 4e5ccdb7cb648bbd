import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { JSDOM } from 'jsdom';
import { marked } from 'marked';
import { beforeAll, describe, expect, test } from 'vitest';
import { awkwardRun, journal, leak, mixedRun, projectWith, testIn } from './support/results.js';

const FORMATS = ['terminal', 'json', 'github', 'gitlab', 'sarif', 'markdown'];

async function outputsOf(files, formats = FORMATS) {
  const project = projectWith(files);
  const outputs = {};
  for (const format of formats) outputs[format] = (await project.cli(['report', '--format', format])).stdout;
  return outputs;
}

/** Only the package's copy of the schema is used, with the version of Ajv that reads its draft. */
function sarifErrors(log) {
  const fromPackage = createRequire(createRequire(import.meta.url).resolve('@microsoft/jest-sarif'));
  const ajv = new (fromPackage('ajv'))({ schemaId: 'auto', allErrors: true, format: 'full' });
  ajv.addMetaSchema(fromPackage('ajv/lib/refs/json-schema-draft-04.json'));
  ajv.validate(fromPackage('./schemas/sarif-2.1.0-rtm.5.json'), log);
  return ajv.errors ?? [];
}

const rendered = (markdown) => new JSDOM(marked.parse(markdown)).window.document;

describe('a run with every kind of evidence', () => {
  const IDS = ['000000e1', '000000a1', '000000b1', '000000c1'];
  let outputs;
  beforeAll(async () => {
    outputs = await outputsOf(mixedRun());
  });

  test.each(FORMATS)('%s has each finding with its evidence, leaks in the code first', (format) => {
    const text = outputs[format];
    expect([...new Set(text.match(/000000[a-e]1/g))]).toEqual(IDS);
    for (const words of ["'user-1'", 'its limit of 5,000', 'confirmMs', 'recent']) expect(text).toContain(words);
    expect(text).toMatch(/untidy/i);
    if (format !== 'json') expect(text).toContain('in 7 tests of 2 files');
  });

  test.each(['terminal', 'github', 'sarif', 'markdown'])(
    '%s counts the tests, and names each setting once',
    (format) => {
      const text = outputs[format];
      expect(text).toContain('9 tests: 5 replayed, 3 judged from their real run, 1 not judged');
      expect(text).toContain('it connects to 127.0.0.1:5432 (2)');
      expect(text.match(/To have them replayed: allowReplay/g)).toHaveLength(1);
      expect(text).toContain('3 of 5 failures are untidy');
      expect(text).not.toContain('accept 000000c1');
      expect(text.match(/if it leaks +remove the entry/g)).toHaveLength(1);
    },
  );

  test('the JSON report keeps an undecided holder apart from the leaks', () => {
    expect(JSON.parse(outputs.json)).toMatchObject({
      checkedTests: 8,
      tests: { total: 9, replayed: 5, realRun: 3, notJudged: 1 },
      leaks: [{ status: 'error' }, { status: 'error' }, { status: 'warning' }],
      undecided: [{ id: '000000c1', status: 'undecided' }],
      notReplayed: [
        { reason: 'it connects to 127.0.0.1:5432', details: ['at db.js:1', 'at db.js:2'], settings: ['allowReplay'] },
        { reason: 'it runs git' },
      ],
    });
  });

  test('the SARIF log fits the schema, and has the ids as fingerprints', () => {
    const log = JSON.parse(outputs.sarif);
    expect(sarifErrors(log)).toEqual([]);
    expect(sarifErrors({ ...log, version: '2.0.0' })).not.toEqual([]);
    const [{ results, tool }] = log.runs;
    const brief = ({ level, partialFingerprints, locations: [{ physicalLocation: place }] }) =>
      `${level} ${Object.values(partialFingerprints)} ${place.artifactLocation.uri}:${place.region.startLine}`;
    expect(results.map(brief)).toEqual([
      'error 000000e1 src/orders.js:4',
      'error 000000a1 a.test.js:1',
      'warning 000000b1 src/orders.js:4',
      'note 000000c1 src/orders.js:4',
    ]);
    expect(tool.driver.rules.map(({ id }) => id)).toEqual([...new Set(results.map(({ ruleId }) => ruleId))]);
  });

  test("GitLab's issues have the fields that it requires, with paths from the checkout", async () => {
    const project = projectWith(mixedRun());
    const env = { CI_PROJECT_DIR: dirname(project.dir) };
    const issues = JSON.parse((await project.cli(['report', '--format=gitlab'], { env })).stdout);
    expect(issues.map(({ severity }) => severity)).toEqual(['critical', 'major', 'minor', 'info']);
    expect(issues[0]).toEqual({
      description: 'Leak: Order, 200 B in 7 tests of 2 files (000000e1). Held by: open. Fix: remove the entry',
      check_name: 'leaktight/heap',
      fingerprint: '000000e1',
      severity: 'critical',
      location: { path: `${project.dir.slice(env.CI_PROJECT_DIR.length + 1)}/src/orders.js`, lines: { begin: 4 } },
    });
  });
});

test("a user's text stays text in SARIF, GitLab's report and Markdown", async () => {
  const { sarif, gitlab, markdown } = await outputsOf(awkwardRun(), ['sarif', 'gitlab', 'markdown']);
  const shown = [markdown];
  const collect = (_, value) => {
    if (typeof value === 'string') shown.push(value);
    return value;
  };
  const log = JSON.parse(sarif, collect);
  JSON.parse(gitlab, collect);
  for (const text of shown) expect(text).not.toMatch(/(?!\n)[\p{Cc}\p{Cs}\p{Bidi_Control}]/u);

  expect(sarifErrors(log)).toEqual([]);
  expect(log.runs[0].results[0].message.text).toContain(String.raw`\[link\](0) {{0}}`);
  expect(log.runs[0].invocations[0].executionSuccessful).toBe(false);

  const page = rendered(markdown);
  const tags = new Set([...page.body.querySelectorAll('*')].map(({ localName }) => localName));
  expect([...tags].sort()).toEqual(['code', 'h2', 'h3', 'li', 'p', 'pre', 'ul']);
  expect(page.querySelector('li code').textContent).toContain('[link](0) {0} ``` @someone');
  for (const code of page.querySelectorAll('code')) code.remove();
  expect(page.body.textContent).not.toMatch(/planted|someone|link/);
});

test('of many leaks, GitHub gets one of each cause first and is told of the rest, and Markdown is cut', async () => {
  const subject = testIn('a.test.js', 'leaks');
  const idOf = (index) => String(index).padStart(8, '0');
  const leaks = Array.from({ length: 40 }, (_, index) =>
    leak(subject, { id: idOf(index), bytes: 1000 - index, causes: [index < 20 ? 'shared' : `own ${index}`] }),
  );
  const { github, markdown } = await outputsOf(journal('a.test.js', leaks), ['github', 'markdown']);
  const annotated = [...github.matchAll(/^::error .*accept (\d{8})/gm)].map(([, id]) => Number(id));
  expect(annotated.slice(0, 10)).toEqual([0, 20, 21, 22, 23, 24, 25, 26, 27, 28]);
  expect(annotated).toHaveLength(40);
  expect(github).toMatch(/^::notice .*has 30 more errors\./m);

  expect(rendered(markdown).querySelectorAll('pre')).toHaveLength(10);
  expect(markdown).toContain('… and 10 more, which `--all` lists');
});

test('a clean run is an empty list of results', async () => {
  const { sarif, gitlab } = await outputsOf(journal('a.test.js', []), ['sarif', 'gitlab']);
  expect(sarifErrors(JSON.parse(sarif))).toEqual([]);
  expect([JSON.parse(sarif).runs[0].results, JSON.parse(gitlab)]).toEqual([[], []]);
});
