import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { LEAK_KINDS } from '@leaktight/model';
import { expect, test } from 'vitest';
import { HELP } from '../../../cli/src/help.ts';
import { OPTION_FIELDS } from '../../../options/src/option-shapes.ts';

const root = new URL('../../../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const pages = ['README.md', ...readdirSync(new URL('docs', root)).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const manual = pages.map(read).join('\n');

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);
const keysOf = (shape) => Object.keys(shape.fields);

const anchorsIn = (url) =>
  matches(read(url), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('each link in %s leads somewhere', (page) => {
  const links = matches(read(page), /\]\((?!https?:)([^)\s]+)\)/g);
  const broken = links.filter((link) => {
    const url = new URL(link, new URL(page, root));
    return !existsSync(url) || (url.hash !== '' && !anchorsIn(url).includes(url.hash.slice(1)));
  });
  expect(broken).toEqual([]);
});

test('the manual names each option, level, rule key and kind of leak', () => {
  const names = [
    ...Object.keys(OPTION_FIELDS),
    ...keysOf(OPTION_FIELDS.levels),
    ...keysOf(OPTION_FIELDS.ignore.item),
    ...Object.keys(LEAK_KINDS),
  ];
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('the manual names each flag, entry point and exported value', () => {
  const entryPoints = Object.keys(JSON.parse(read('package.json')).exports)
    .filter((path) => path !== './package.json')
    .map((path) => `leaktight${path.slice(1)}`);
  const exported = matches(
    read('packages/entry/src/index.ts'),
    /^export (?:const )?(\{[^}]*\}|(?!type|interface)\w+)/gm,
  );
  const names = [...matches(HELP, /(--[a-z]+)/g), ...entryPoints, ...matches(exported.join(), /(\w+)/g)];
  expect(names).toContain('sweepAllocFailures');
  expect(names.filter((name) => !manual.includes(name))).toEqual([]);
});
