import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import Ajv from 'ajv';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { enterProject } from '../../../core/test/sample-leaks.js';
import { ConfigError } from '../../src/config-error.ts';
import { configure, currentOptions, projectRoot, setProjectRoot } from '../../src/current.ts';
import { environmentOptions } from '../../src/environment.ts';
import { matchesFile } from '../../src/globs.ts';
import { configSchemaText } from '../../src/json-schema.ts';
import { CONFIG_FILE_SHAPE } from '../../src/option-shapes.ts';
import { DEFAULT_OPTIONS } from '../../src/options.ts';
import { checkShape } from '../../src/shape.ts';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const versionOne = read('../fixtures/config-v1.json');

function optionsFrom(content) {
  enterProject({ 'leaktight.config.json': content });
  return currentOptions();
}

describe('the config file', () => {
  const { $schema: _schema, version: _version, ...expected } = JSON.parse(versionOne);
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['version 1', versionOne],
    ['comments and trailing commas', `// note\n${versionOne.replace(/\n}/, ', /* end */\n}').replace('"]', '",]')}`],
    ['a byte-order mark', `\ufeff${versionOne}`],
    ['CRLF', `// note\n${versionOne}`.replaceAll('\n', '\r\n')],
    ['UTF-16 LE', utf16(`\ufeff${versionOne}`)],
    ['UTF-16 BE', utf16(`\ufeff${versionOne}`).swap16()],
    ['UTF-16 without a mark', utf16(versionOne)],
  ])('reads %s', (_, content) => {
    expect(optionsFrom(content)).toEqual({ ...DEFAULT_OPTIONS, ...expected });
  });

  test('may be empty', () => {
    expect(optionsFrom('// nothing yet\n')).toEqual(DEFAULT_OPTIONS);
  });

  test.each([
    ['{\n  "gracems": 1 }', ':2:3: unknown key "gracems". Did you mean "graceMs"?'],
    ['{"ignores": []}', 'Did you mean "ignore"?'],
    ['{"levels": {"timers": "warn"}}', 'unknown key "levels.timers". Did you mean "timer"?'],
    ['{"budget": {"xyz": 1}}', 'The keys are "bytes", "count".'],
    ['{"heap": "snapshots"}', 'but is "snapshots". Did you mean "snapshot"?'],
    ['{"levels": {"all": "warning"}}', 'Did you mean "warn"?'],
    ['{"strict": "true"}', '"strict" must be true or false, but is "true".'],
    ['{"graceMs": -1}', '"graceMs" must be a whole number from 0 to 2147483647, but is -1.'],
    ['{"ignore": [{"package": "a"}]}', '"ignore[0].reason" is missing.'],
    ['{"ignore": [{"reason": "all"}]}', '"ignore[0]" needs at least one of "package"'],
    ['{"ignore": [{"reason": "r", "className": "A"}]}', 'Did you mean "class"?'],
    ['{"ignore": [{"reason": "r", "kind": ["sockets"]}]}', '"ignore[0].kind[0]" must be one of'],
    ['{"__proto__": {"strict": true}}', 'unknown key "__proto__"'],
    ['[]', 'the value must be an object, but is a list.'],
    ['{"ignore": [],\n"ignore": []}', ':2:1: the key "ignore" appears twice.'],
    ['{"strict": true\n"heap": "off"}', ':2:1: comma expected.'],
    ["{'strict': true}", 'need straight double quotes'],
    ['{"outputDir": "out\\leaks"}', 'a backslash in a string must be doubled'],
    ['{"version": 2, "novel": 1}', 'format version 2, and this leaktight reads version 1. Upgrade'],
    [Buffer.from('{\n"outputDir": "é"}', 'latin1'), ':2:15: this is not UTF-8.'],
    ['['.repeat(200_000), 'nested too deeply'],
    [`{}${' '.repeat(2 ** 20)}`, 'over the limit of 1 MiB'],
  ])('refuses bad content (%#)', (content, message) => {
    enterProject({ 'leaktight.config.json': content });
    expect(currentOptions).toThrow(ConfigError);
    expect(currentOptions).toThrow(/leaktight\.config\.json:/);
    expect(currentOptions).toThrow(message);
  });

  test('is found above the root, but not outside the repository', () => {
    const folder = enterProject({
      'leaktight.config.json': '{"strict": true}',
      'packages/a/package.json': '{}',
      'vendor/b/.git': '',
      'vendor/b/package.json': '{}',
    });
    setProjectRoot(join(folder, 'packages/a'));
    expect([projectRoot(), currentOptions().strict]).toEqual([folder, true]);
    setProjectRoot(join(folder, 'vendor/b/src'));
    expect([projectRoot(), currentOptions().strict]).toEqual([join(folder, 'vendor/b'), false]);
  });
});

describe('the JSON Schema', () => {
  const shipped = JSON.parse(read('../../../../schema.json'));

  test('is what `npm run schema` writes', () => {
    expect(shipped).toEqual(JSON.parse(configSchemaText()));
  });

  test('accepts what the checker accepts, and nothing else', () => {
    const validate = new Ajv({ strict: false }).compile(shipped);
    const accepts = (config) => {
      try {
        return Boolean(checkShape(CONFIG_FILE_SHAPE, config, () => ''));
      } catch (error) {
        if (error instanceof ConfigError) return false;
        throw error;
      }
    };
    const stray = fc.constantFrom(null, true, -1, 0, 1, 1.5, 2 ** 31, '', ' ', 'warn', 'heap', [], ['a'], {}, { x: 1 });
    const objectOf = (entries) => fc.array(fc.oneof(...entries), { maxLength: 3 }).map(Object.fromEntries);
    const fitting = (shape) => {
      if (shape.type === 'choice') return fc.constantFrom(...shape.values);
      if (shape.type === 'either') return fc.oneof(...shape.shapes.map(fitting));
      if (shape.type === 'list') return fc.array(near(shape.item), { maxLength: 2 });
      if (shape.type === 'record') return objectOf([fc.tuple(fc.constant('a'), near(shape.value))]);
      if (shape.type !== 'object') return fc.constant({ boolean: true, integer: 1 }[shape.type] ?? 'text');
      const fields = Object.entries(shape.fields).map(([key, field]) => fc.tuple(fc.constant(key), near(field)));
      return objectOf(fields).map((value) => (shape.required && 'kind' in value ? { reason: 'r', ...value } : value));
    };
    const near = (shape) => fc.oneof({ arbitrary: fitting(shape), weight: 5 }, stray);
    const configs = fc.sample(near(CONFIG_FILE_SHAPE), { seed: 1, numRuns: 3000 });
    expect(configs.filter((config) => validate(config) !== accepts(config))).toEqual([]);
    expect(new Set(configs.map(accepts))).toEqual(new Set([true, false]));
    expect(validate(JSON.parse(versionOne))).toBe(true);
  });
});

describe('environment variables', () => {
  test('set options', () => {
    const environment = {
      LEAKTIGHT_HEAP: 'off',
      LEAKTIGHT_STRICT: '1',
      LEAKTIGHT_GRACE_MS: '5',
      LEAKTIGHT_PREVIEWS: '',
      LEAKTIGHT_NO_REPLAY: 'a/*.{js,ts}, b',
      LEAKTIGHT_LEVEL_SET_UP_ONCE: 'warn',
      LEAKTIGHT_BUDGET_BYTES: '64',
      LEAKTIGHT_REPORT_WARN: 'none',
      LEAKTIGHT_REPORT_ERROR: 'file,debug',
      LEAKTIGHT_REPORT_ERROR_FILE: '3',
      LEAKTIGHT_TRACE: 'replay,heap',
      LEAKTIGHT_TRACE_FILE: 'trace.log',
      LEAKTIGHT_SOMETHING_OF_MINE: 'x',
    };
    expect(environmentOptions(environment)).toEqual({
      heap: 'off',
      strict: true,
      graceMs: 5,
      noReplay: ['a/*.{js,ts}', 'b'],
      levels: { 'set-up-once': 'warn' },
      budget: { bytes: 64 },
      reports: { warn: { destinations: [] }, error: { destinations: ['file', 'debug'], file: 3 } },
      trace: { replay: { enabled: true }, heap: { enabled: true }, '*': { file: 'trace.log' } },
    });
  });

  test.each([
    [{ LEAKTIGHT_HEAP: 'of' }, /^LEAKTIGHT_HEAP: .* Did you mean "off"\?$/],
    [{ LEAKTIGHT_GRACE_MS: '1s' }, 'must be a whole number'],
    [{ LEAKTIGHT_GRACEMS: '1' }, 'unknown variable. Did you mean LEAKTIGHT_GRACE_MS?'],
  ])('refuses %j', (environment, message) => {
    expect(() => environmentOptions(environment)).toThrow(message);
  });
});

describe('configure', () => {
  test('comes after the file, and before the environment and the options of a call', () => {
    vi.stubEnv('LEAKTIGHT_GRACE_MS', '3');
    vi.stubEnv('LEAKTIGHT_CONFIRM_MS', '3');
    enterProject({
      'leaktight.config.json': JSON.stringify({
        strict: true,
        maxSnapshotMb: 1,
        levels: { all: 'warn' },
        ignore: [{ kind: 'fd', reason: 'a' }],
      }),
    });
    for (const _ of [1, 2]) {
      configure({ maxSnapshotMb: 2, graceMs: 2, levels: { fd: 'off' }, ignore: [{ kind: 'port', reason: 'b' }] });
    }
    const options = currentOptions({ confirmMs: 4, strict: undefined });
    vi.unstubAllEnvs();
    expect(options).toMatchObject({ strict: true, maxSnapshotMb: 2, graceMs: 3, confirmMs: 4 });
    expect(options.levels).toEqual({ all: 'warn', fd: 'off' });
    expect(options.ignore.map((rule) => rule.reason)).toEqual(['a', 'b']);
  });

  test('takes values of another realm, and changes nothing when it refuses one', () => {
    enterProject();
    configure(runInNewContext('({ ignore: [{ test: /a/g, when: () => true, reason: "r" }] })'));
    expect(() => configure({ strict: true, haep: 'off' })).toThrow(
      'configure(): unknown key "haep". Did you mean "heap"?',
    );
    expect(currentOptions()).toMatchObject({ strict: false, ignore: [{ test: /a/ }] });
  });
});

test.each([
  [['test/**'], 'test/a/.b.js', true],
  [['./test/e2e/'], 'test/e2e/a.js', true],
  [['test\\e2e\\*.js'], 'test/e2e/a.js', true],
  [['app/(shop)/[id]'], 'app/(shop)/[id]/page.js', true],
  [['app/(shop)/page.js'], 'app/(shop)/page.js', true],
  [['test'], 'tests/a.js', false],
  [['test/**', '!**/b.js'], 'test/b.js', false],
  [['!src'], 'test/b.js', true],
  [[], 'a.js', false],
])('the globs %j on %s give %s', (globs, file, expected) => {
  expect(matchesFile(globs, file)).toBe(expected);
});
